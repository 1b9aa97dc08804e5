// The MQTT broker.

import { Check, Secret, Text } from "../kit/fields.js";
import { Action, Group } from "../kit/form.js";
import { Card, html } from "../kit/ui.js";
import { t } from "../lib/i18n.js";
import { Delivery, useDeliveries } from "./delivery.js";
import { Lockable, SettingsForm, tryOut } from "./form.js";
import { settings } from "./state.js";

/** @type {import("../kit/form.js").Act} */
const check = (form) => tryOut(form, "broker").then(() => t("Der Broker antwortet, und die Testnachricht kam zurück."));

export function BrokerCard() {
  useDeliveries(settings.use().revision);
  return html`
    <${Card} id="broker" title=${t("MQTT-Broker")}>
      <${Delivery} path="broker" />
      ${settings.value.locked.broker ? html`<${Lockable} name="broker" />` : html`
        <${SettingsForm} id="broker" actions=${html`<${Action} label=${t("Verbindung prüfen")} act=${check} />`}>
          <${Group} name="broker">
            <${Text} name="url" label=${t("Adresse")} help=${t("Leer lassen, wenn Sie keinen haben.")} placeholder="192.168.1.10" autocapitalize="off" />
            <${Text} name="user" label=${t("Benutzer")} autocapitalize="off" />
            <${Secret} label=${t("Passwort")} />
            <${Check} name="home_assistant" label=${t("Bei Home Assistant anmelden")} />
          <//>
        <//>`}
    <//>`;
}
