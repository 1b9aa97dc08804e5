// Making the address for a screen, which holds all of that screen's settings.

import { Check, Checklist, Select, Text } from "../kit/fields.js";
import { Action, Form, useField } from "../kit/form.js";
import { Card, html, Link, useRef } from "../kit/ui.js";
import { t } from "../lib/i18n.js";
import { groupNames, settings } from "./state.js";

function Address() {
  const { group = [], title, theme, listed, quiet, sound } = useField().value;
  const url = new URL("./", location.href);
  for (const name of group) url.searchParams.append("group", name);
  for (const [name, value] of Object.entries({ title, theme, listed: listed && "1", traffic: quiet && "0", sound: sound && "1" })) {
    if (value) url.searchParams.set(name, value);
  }
  const input = useRef(/** @type {HTMLInputElement | null} */ (null));
  // The clipboard's own interface needs HTTPS.
  const copy = () => {
    input.current?.select();
    return document.execCommand("copy") && t("Kopiert");
  };
  return html`
    <label>
      <span>${t("Diese Adresse auf dem Bildschirm öffnen")}</span>
      <input name="address" readonly value=${url.href} ref=${input} />
      ${settings.value.needs_token && html`<small class="muted">${t("Er fragt einmal nach dem Zugangsschlüssel oder dem Passwort. Ändern kann er danach nichts.")}</small>`}
    </label>
    ${/^(localhost|127\.|\[::1\])/.test(location.hostname) && html`<p class="warn">${t("Diese Adresse gilt nur auf diesem Rechner. Die für andere nennt „sudo fmsd setup“.")}</p>`}
    <div class="actions"><${Link} class="primary" href=${url.href} target="_blank">${t("Ansehen")}<//><${Action} label=${t("Kopieren")} act=${copy} /></div>`;
}

export function Screen() {
  const view = settings.use();
  const groups = groupNames(view);
  return html`
    <${Card} id="screen" title=${t("Adresse für einen Bildschirm")}>
      <${Form} id="screen">
        ${groups.length > 0 && html`<${Checklist} name="group" label=${t("Nur diese Gruppen (keine: alle)")} choices=${groups.map((name) => [name, name])} />`}
        <${Text} name="title" label=${t("Eigene Überschrift")} placeholder=${view.title || view.receiver} maxlength="60" />
        <${Select} name="theme" label=${t("Farben")} choices=${[["", t("Dunkel")], ["light", t("Hell")], ["auto", t("Wie das Gerät")]]} />
        <${Check} name="listed" label=${t("Nur eingetragene Fahrzeuge und Schleifen")} />
        <${Check} name="quiet" inverted label=${t("Letzte Meldungen am Rand zeigen")} />
        <${Check} name="sound" label=${t("Gong bei Alarm und Notruf")} />
        <${Address} />
      <//>
    <//>`;
}
