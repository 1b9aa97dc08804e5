// The dialogs that name a vehicle, loop, RIC or station, and rename a group.

import { openDialog } from "../kit/dialog.js";
import { Select, Text } from "../kit/fields.js";
import { Action } from "../kit/form.js";
import { html } from "../kit/ui.js";
import { t } from "../lib/i18n.js";
import { ActionForm } from "./form.js";
import { change, groupNames, settings } from "./state.js";

/** @import { FormState } from "../kit/form.js" */
/** @import { Heard, Row } from "./types.js" */

/**
 * Neighbours in the digits are mostly of one station. Without one, a new name is most likely our own.
 * @param {Row | Heard} [subject]
 */
function likelyGroup(subject) {
  const neighbour = settings.value.rows.find((r) => r.kind === "vehicle" && r.id.slice(0, 6) === subject?.id.slice(0, 6));
  const groups = groupNames(settings.value);
  return neighbour?.group ?? (subject?.kind !== "vehicle" && groups.length === 1 ? groups[0] : "");
}

/** @param {{subject?: Row | Heard, close: () => void}} props */
function NameForm({ subject, close }) {
  const view = settings.use();
  const row = view.rows.find((r) => r.id === subject?.id);
  const isVehicle = subject?.kind === "vehicle";
  const submit = async (/** @type {FormState} */ form) => {
    const { id = subject?.id, kind = subject?.kind, name, group, type } = form.values;
    await change(form, "ui/names/put", row ? { id, ric: kind === "ric", edits: form.edits } : { id, ric: kind === "ric", name, group, type });
    close();
  };
  const remove = (/** @type {FormState} */ form) => change(form, "ui/names/remove", { id: row?.id }).then(close);
  return html`
    <${ActionForm} id="name ${subject?.id ?? ""}" stored=${row ?? { group: likelyGroup(subject) }} submit=${submit} cancel=${close}
      actions=${row && !row.file && html`<${Action} label=${t("Löschen")} act=${remove} />`}>
      ${row?.file && html`<p class="muted">${t("Dieser Name steht in {}. Was Sie hier speichern, geht vor.", row.file)}</p>`}
      ${!subject && html`
        <${Select} name="kind" label=${t("Art")} choices=${[["", t("Fahrzeug, Schleife oder Standort")], ["ric", t("RIC eines Melders")]]} />
        <${Text} name="id" label=${t("Kennung")} help=${t("Fahrzeug 67990146, Schleife 51201, ganzer Standort 679902??, RIC 1234567")} maxlength="20" autocapitalize="characters" required />`}
      <${Text} name="name" label=${isVehicle ? t("Funkrufname") : t("Name")} maxlength="100" required
        placeholder=${isVehicle ? "Florian Musterdorf 1/46" : subject && t("Musterdorf, Vollalarm")} />
      <${Text} name="group" label=${t("Gruppe")} help=${t("Meist die Wache. Die Wandanzeige ordnet danach.")} maxlength="100" placeholder="Musterdorf"
        offers=${[...(view.groups ?? []), ...groupNames(view)]} />
      ${(!subject || isVehicle) && html`<${Text} name="type" label=${t("Typ")} maxlength="100" placeholder="HLF 20" offers=${view.rows.flatMap((r) => r.type || [])} />`}
    <//>`;
}

/** @param {Row | Heard} [subject] Without one, the identifier is typed too. */
export function openName(subject) {
  const title = settings.value.rows.some((r) => r.id === subject?.id) ? t("Namen ändern") : t("Namen geben");
  openDialog("naming", subject ? `${title}: ${subject.id}` : title, (close) => html`<${NameForm} subject=${subject} close=${close} />`);
}

/** @param {string} from */
export function openGroup(from) {
  openDialog("naming", t("Gruppe umbenennen"), (close) => html`
    <${ActionForm} id="group ${from}" stored=${{ group: from }} cancel=${close}
      submit=${(/** @type {FormState} */ form) => change(form, "ui/names/group", { from, to: form.values.group }).then(close)}>
      <${Text} name="group" label=${t("Gruppe")} help=${t("Nennt die Adresse eines Bildschirms diese Gruppe, ändern Sie auch die.")} maxlength="100" />
    <//>`);
}
