// Express-Alarm: the RICs that carry the texts, and those that part two alarms.

import { asWords, Text } from "../kit/fields.js";
import { useField } from "../kit/form.js";
import { Button, Card, html } from "../kit/ui.js";
import { t } from "../lib/i18n.js";
import { Lockable, SettingsForm } from "./form.js";
import { hearsPagers } from "./source.js";
import { reception, settings } from "./state.js";

const useOffers = () => (reception.use()?.sources ?? []).flatMap((source) => source.text_ric_offers ?? []);

function Offers() {
  const { value, set } = useField("text_rics");
  /** @type {string[]} */
  const chosen = value ?? [];
  const offers = useOffers().filter(({ ric }) => !chosen.includes(ric));
  return offers.length > 0 && html`
    ${offers.map(({ ric, followed, alarms }) => html`
      <div class="item fields offer">
        <p class="warn">${t("Ist {} die Text-RIC? Auf {} der letzten {} eigenen Alarme ohne Text folgte ein Text an sie.", ric, followed, alarms)}</p>
        <${Button} onClick=${() => set([...chosen, ric])}>${t("{} eintragen", ric)}<//>
      </div>`)}
    <p class="muted">${t("Das ist eine Vermutung. Gehört die RIC einer anderen Einheit, stünde deren Adresse bei Ihrem Alarm. Fragen Sie im Zweifel die Leitstelle.")}</p>`;
}

export const ExpressCard = () => hearsPagers(settings.use()) && html`
  <${Card} id="express" title=${t("Express-Alarm")}>
    <p class="muted">${t("Manche Netze rufen erst die RICs und senden den Text danach an eine eigene Text-RIC. Ist sie nicht eingetragen, bleibt der Alarm ohne Text.")}</p>
    <${SettingsForm} id="express">
      <${Lockable} name="text_rics">
        <${Offers} />
        <${Text} name="text_rics" label=${t("Text-RICs")} help=${t("Mehrere mit Komma.")} ...${asWords} />
      <//>
      <${Lockable} name="delimiter_rics">
        <${Text} name="delimiter_rics" label=${t("Trenn-RICs")} help=${t("Nur falls das Netz jeden Alarm mit einer solchen beginnt.")} ...${asWords} />
      <//>
    <//>
  <//>`;

/** For the other tabs. */
export const ExpressNotice = () => useOffers().length > 0 && html`
  <p id="express-notice" class="warn">${t("Eigenen Alarmen fehlt vielleicht der Text.")} <a href="#options">${t("Siehe Betrieb, Express-Alarm")}</a></p>`;
