// The heading, and which groups are our own.

import { Checklist, Text } from "../kit/fields.js";
import { useField } from "../kit/form.js";
import { html, Link, useLayoutEffect } from "../kit/ui.js";
import { t } from "../lib/i18n.js";
import { Lockable, SettingsForm } from "./form.js";
import { groupNames, settings } from "./state.js";

/** In the guide, ticks the only group there is, and notes that the guide is done. */
function Guided() {
  const { form } = useField();
  useLayoutEffect(() => {
    const all = groupNames(settings.value);
    if (all.length === 1 && !form.values.groups?.length && !settings.value.locked.groups) form.set("groups", all);
    form.set("guided", true);
  }, []);
  return null;
}

function LookAt() {
  const title = useField("title").value || settings.value.receiver;
  return html`<${Link} href="./?${new URLSearchParams({ title })}" target="_blank">${t("Ansehen")}<//>`;
}

/** @param {{next?: () => void}} props next is the guide's. */
export function StationForm({ next }) {
  const view = settings.use();
  const all = groupNames(view);
  return html`
    <${SettingsForm} ...${next ? { id: "guide-station", label: t("Weiter"), then: next } : { id: "station", actions: html`<${LookAt} />` }}>
      ${next && html`<${Guided} />`}
      <${Lockable} name="title"><${Text} name="title" label=${t("Überschrift der Anzeige")} placeholder=${view.receiver} maxlength="60" /><//>
      <${Lockable} name="groups">
        <${Checklist} name="groups" label=${t("Eigene Gruppen")} choices=${all.map((name) => [name, name])}
          help=${all.length > 0 ? t("Ihre Einsätze stehen oben, und nur sie lösen den Gong aus.") : t("Geben Sie zuerst einem Fahrzeug eine Gruppe.")} />
      <//>
    <//>`;
}
