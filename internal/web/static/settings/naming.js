// The dialog that names a vehicle, loop, RIC or station.

import { el } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { field, form, input, openDialog, select } from "./form.js";
import { change, groupNames, state } from "./state.js";

/** @import { Heard, Row } from "./types.js" */

/**
 * An input that offers what others have.
 * @param {Partial<HTMLInputElement> & {name: string}} properties
 * @param {string[]} offers
 */
function offering(properties, offers) {
  const control = input({ maxLength: 100, ...properties });
  const list = Object.assign(el("datalist", "", ...[...new Set(offers)].slice(0, 100).map((text) => new Option(text))), { id: `offers-${properties.name}` });
  control.setAttribute("list", list.id);
  return { control, node: el("div", "offering", control, list) };
}

/** @param {Row | Heard} [subject] Without one, the identifier is typed too. */
export function openName(subject) {
  const { rows, groups = [] } = state.view;
  const row = rows.find((r) => r.id === subject?.id);
  // Neighbours in the digits are mostly of one station. Without one, a new name is most likely our own.
  const neighbour = rows.find((r) => r.kind === "vehicle" && r.id.slice(0, 6) === subject?.id.slice(0, 6));
  const onlyGroup = subject?.kind !== "vehicle" && groupNames().length === 1 ? groupNames()[0] : "";

  const kind = select("kind", [["", t("Fahrzeug, Schleife oder Standort")], ["ric", t("RIC eines Melders")]]);
  const id = input({ name: "id", required: true, maxLength: 20, autocapitalize: "characters" });
  const example = subject?.kind === "vehicle" ? "Florian Musterdorf 1/46" : subject ? t("Musterdorf, Vollalarm") : "";
  const name = input({ name: "name", required: true, maxLength: 100, value: row?.name ?? "", placeholder: example });
  const group = offering({ name: "group", value: (row ? row.group : neighbour?.group ?? onlyGroup) ?? "", placeholder: "Musterdorf" }, [...groups, ...groupNames()]);
  const type = offering({ name: "type", value: row?.type ?? "", placeholder: "HLF 20" }, rows.flatMap((r) => r.type || []));

  openDialog("naming", (close) => form([
    el("h2", "", row ? t("Namen ändern") : t("Namen geben"), " ", subject && el("code", "", subject.id)),
    row?.file && el("p", "muted", t("Dieser Name steht in {}. Was Sie hier speichern, geht vor.", row.file)),
    !subject && field(t("Art"), kind),
    !subject && field(t("Kennung"), id, t("Fahrzeug 67990146, Schleife 51201, ganzer Standort 679902??, RIC 1234567")),
    field(subject?.kind === "vehicle" ? t("Funkrufname") : t("Name"), name),
    field(t("Gruppe"), group.node, t("Meist die Wache. Die Wandanzeige ordnet danach.")),
    (!subject || subject.kind === "vehicle") && field(t("Typ"), type.node),
  ], t("Speichern"), async () => {
    const ric = (subject?.kind ?? kind.value) === "ric";
    await change("ui/names/put", { id: subject?.id ?? id.value, ric, name: name.value, group: group.control.value, type: type.control.value });
    await close();
  }, [t("Abbrechen"), close], row && !row.file && [t("Löschen"), () => change("ui/names/remove", { id: row.id }).then(close)]));
}

/** @param {string} from */
export function openGroup(from) {
  const name = input({ name: "group", value: from, maxLength: 100 });
  openDialog("naming", (close) => form([el("h2", "", t("Gruppe umbenennen")), field(t("Gruppe"), name, t("Nennt die Adresse eines Bildschirms diese Gruppe, ändern Sie auch die."))],
    t("Speichern"), () => change("ui/names/group", { from, to: name.value }).then(close), [t("Abbrechen"), close]));
}
