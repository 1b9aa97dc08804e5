// Rows of a list that were left out or repaired, in plain words.

import { html } from "../kit/ui.js";
import { locale, t } from "../lib/i18n.js";

/** @import { RowFault } from "./types.js" */

// A fault that tells of many cells has the first few.
const shownValues = 3;

/** @type {Record<string, (value: string) => string>} */
const causes = {
  length: (value) => t("„{}“ hat zu viele oder zu wenige Stellen. Ein Fahrzeug hat acht, eine Schleife fünf, eine RIC sieben bis 2097151.", value),
  characters: (value) => t("„{}“ enthält Zeichen, die in keine Kennung gehören.", value),
  ric: (value) => t("„{}“ ist keine RIC oder Unteradresse.", value),
  sub_zero: () => t("0 ist keine Unteradresse, und 1 wird als A gelesen. Zählt die Spalte ab 0, bitte in allen Zeilen A bis D schreiben. Für die ganze RIC bleibt die Zelle leer."),
  exponent: (value) => t("Excel hat aus der Kennung die Zahl {} gemacht. Spalte als Text formatieren und neu eintippen.", value),
  date: () => t("Excel hat aus dem Namen ein Datum gemacht. Spalte als Text formatieren und neu eintippen."),
  formula: (value) => t("Statt des Namens steht dort der Formelfehler {}.", value),
  no_group: () => t("Die Zeile hat keine Gruppe, weil unklar ist, ob die darüber gilt. In einer Spalte „Gruppe“ eintragen."),
  code_page: () => t("Die Zeichen sind wohl falsch gelesen. Die Datei als „CSV UTF-8“ speichern."),
  no_id: () => t("Die Kennung fehlt."),
  long_name: () => t("Der Name ist zu lang."),
  quote: () => t("Ein Anführungszeichen wird nicht geschlossen."),
  one_cell: () => t("Die Zeile hat ein anderes Trennzeichen als die übrigen."),
  cut: () => t("Die Datei bricht hier ab."),
  duplicate: (value) => t("{} steht doppelt. Es gilt die erste Zeile.", value),
  zero: (value) => t("Bei „{}“ wurde die führende Null ergänzt.", value),
  ambiguous: (value) => t("„{}“ kann eine RIC sein oder ein Fahrzeug ohne seine führende Null. Ohne andere Angabe gilt es als RIC.", value),
  no_name: (value) => t("Zu „{}“ fehlt der Name. Die Zeile wird übergangen.", value),
  sheet: () => t("Auf diesem Blatt wurden keine Kennungen mit Namen gefunden."),
  fill: () => t("Die Gruppe gilt auch für die Zeilen darunter."),
  cell: () => t("Die Zelle ist zu lang oder zum Datum geworden und bleibt leer."),
  order: () => t("Die Reihenfolge ist keine ganze Zahl."),
  empty: () => t("Die Datei hat keine Zeilen."),
  more_faults: (value) => t("{} weitere Fehler.", value),
};

/** @param {{faults: RowFault[], withFile?: boolean}} props */
export const FaultList = ({ faults, withFile }) => html`<ul class="faults">${faults.map((fault) => {
  const where = [(withFile || !fault.line) && fault.file, fault.cell ? t("Zelle {}", fault.cell) : fault.line && t("Zeile {}", fault.line), fault.name];
  const { value = "", count = 0 } = fault;
  const why = (locale.startsWith("de") && causes[fault.cause]?.(count > shownValues ? `${value} … (${count})` : value)) || fault.message;
  return html`<li><strong class=${fault.lost ? "bad" : "warn"}>${where.filter(Boolean).join(" · ")}</strong><p>${why} ${fault.lost && t("Die Zeile gilt nicht.")}</p></li>`;
})}</ul>`;
