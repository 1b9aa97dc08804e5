// The tab "Betrieb": one card for each thing that can be set.

import { Check } from "../kit/fields.js";
import { Card, html } from "../kit/ui.js";
import { t } from "../lib/i18n.js";
import { AlarmTextsCard } from "./alarmtext.js";
import { BackupCard } from "./backup.js";
import { BrokerCard } from "./broker.js";
import { ExpressCard } from "./express.js";
import { Lockable, SettingsForm } from "./form.js";
import { PushCard } from "./push.js";
import { RetentionCard } from "./retention.js";
import { SourceForm } from "./source.js";
import { settings } from "./state.js";
import { StationForm } from "./station.js";
import { TestWindowsCard } from "./testwindows.js";

const AnnouncementCard = () => html`
  <${Card} id="announcement" title=${t("Durchsage")}>
    <${Lockable} name="announcement">
      <${SettingsForm} id="announcement">
        <${Check} name="announcement" label=${t("Durchsage nach einer benannten Schleife aufnehmen")}
          help=${t("Sie lässt sich auf der Wandanzeige anhören und bleibt so lange wie die Texte.")} />
      <//>
    <//>
  <//>`;

export function Options() {
  const { hub, unfit } = settings.use();
  return html`
    ${unfit.length > 0 && html`
      <${Card} id="unfit" title=${t("Nicht in Kraft")}>${unfit.map(({ label, text }) => html`<p class="bad">${label && `${label}: `}${text}</p>`)}<//>`}
    <${Card} id="station" title=${t("Wache")}><${StationForm} /><//>
    ${!hub && html`<${Card} id="source" title=${t("Empfang")}><${SourceForm} /><//>`}
    ${!hub && html`<${ExpressCard} />`}
    <${AlarmTextsCard} />
    ${!hub && html`<${TestWindowsCard} />`}
    <${PushCard} />
    <${BrokerCard} />
    ${!hub && html`<${AnnouncementCard} />`}
    <${RetentionCard} />
    <${BackupCard} />`;
}
