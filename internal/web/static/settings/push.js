// Push services.

import { agrees } from "../kit/dialog.js";
import { Check, Checklist, Items, Secret, Select, Text } from "../kit/fields.js";
import { Action, useField } from "../kit/form.js";
import { Card, html } from "../kit/ui.js";
import { t } from "../lib/i18n.js";
import { SettingsForm, tryOut } from "./form.js";
import { settings } from "./state.js";

/** @type {Record<string, {label: string, address?: string, help?: string, secret: string, warning?: string}>} */
const services = {
  ntfy: { label: "ntfy", address: t("Thema oder seine Adresse"), help: t("Wer das Thema kennt, liest mit: Wählen Sie ein langes, zufälliges."), secret: t("Token, falls nötig") },
  telegram: { label: "Telegram", address: t("Nummer des Chats"), secret: t("Token des Bots") },
  divera: { label: "DIVERA 24/7", secret: "Accesskey", warning: t("Das löst in DIVERA einen Alarm mit dem Titel TEST aus.") },
};

const pagers = () => settings.value.rows.filter(({ kind }) => kind === "loop" || kind === "ric");

function PushFields() {
  const { form, path, value: push } = useField();
  const service = services[push.service] ?? services.ntfy;
  const choose = (/** @type {string} */ name) => {
    // Address and secret of one service mean nothing to another.
    for (const [field, value] of Object.entries({ service: name, address: "", has_secret: false })) form.set(`${path}/${field}`, value);
  };
  const test = async () => {
    if (service.warning && !(await agrees([{ text: service.warning, grave: true }], t("Testnachricht senden")))) return undefined;
    await tryOut(form, path);
    return t("Gesendet. Ist sie angekommen? Dann speichern.");
  };
  return html`
    <${Select} name="service" label=${t("Dienst")} choices=${Object.entries(services).map(([name, { label }]) => [name, label])} choose=${choose} />
    ${service.address && html`<${Text} name="address" label=${service.address} help=${service.help} autocapitalize="off" />`}
    <${Secret} label=${service.secret} />
    ${service.address && html`<${Check} name="faults" label=${t("Auch Störungen melden")} />`}
    <${Checklist} name="ids" label=${t("Nur diese Schleifen und RICs (keine: alle, auch fremde)")} choices=${pagers().map(({ id, name }) => [id, `${name} (${id})`])} />
    <${Action} label=${t("Testnachricht senden")} act=${test} />`;
}

export function PushCard() {
  const { groups } = settings.use();
  const fresh = () => ({ service: "ntfy", ids: pagers().filter(({ group }) => group && groups?.includes(group)).map(({ id }) => id) });
  return html`
    <${Card} id="push" title=${t("Alarm aufs Handy")}>
      <p class="muted">${t("Das ersetzt weder Melder noch Sirene. Der Dienst erhält auch die Einsatzadresse.")}</p>
      <${SettingsForm} id="push"><${Items} name="push" add=${t("Dienst")} fresh=${fresh}><${PushFields} /><//><//>
    <//>`;
}
