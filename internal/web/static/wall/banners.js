// Notruf and faults. incidents.js has the alarms.

import { byId, el, setChildren } from "../lib/dom.js";
import { callAge, isGuessed } from "../lib/describe.js";
import { faultText } from "../lib/faults.js";
import { stopwatch } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { causeText } from "../lib/verdict.js";

/** @import { Vehicle, Wall } from "../lib/types.js" */

const mostWarnings = 3;

/**
 * @param {Vehicle[]} calling The vehicles with an open Notruf.
 * @param {number} elapsed
 * @param {number} most So many are named, and the rest counted.
 */
export function showEmergencies(calling, elapsed, most) {
  document.body.classList.toggle("emergency-open", calling.length > 0);
  const newest = [...calling].sort((a, b) => callAge(a) - callAge(b));
  const lines = newest.slice(0, most).map((v) =>
    el("li", "",
      el("span", "who", el("span", isGuessed(v.name_source) ? "guessed" : "", v.name), " ", el("small", "", v.vehicle_type)),
      el("span", "stopwatch", stopwatch(callAge(v) + elapsed))));
  const list = el("ul", calling.length > 1 ? "several" : "", ...lines, more("li", calling.length - lines.length));
  setChildren(byId("emergencies"), lines.length ? [el("section", "banner emergency", el("strong", "label", t("Notruf")), list)] : []);
}

/**
 * @param {Wall} state
 * @param {string[]} mistakes Those in the screen's address.
 */
export function showFaults({ faults, reception }, mistakes) {
  const deaf = faults.filter((f) => f.deaf).slice(0, 1);
  document.body.classList.toggle("deaf", deaf.length > 0);
  setChildren(byId("deafness"), deaf.map((fault) =>
    el("section", "banner deafness",
      el("strong", "label", t("Kein Empfang")),
      el("p", "", t("Die Anzeige ist nicht aktuell. Alarme werden nicht gehört.")),
      el("p", "cause", faultText(fault)))));

  // Fair reception gets no line, which might stand for years.
  const isPoorWithoutFault = reception.grade === "poor" && !faults.some((f) => f.code === reception.cause);
  const warnings = [...(isPoorWithoutFault ? [causeText(reception)] : []), ...faults.filter((f) => !deaf.includes(f)).map(faultText), ...mistakes];
  const items = warnings.slice(0, mostWarnings).map((words) => el("span", "", words));
  const strip = el("section", "strip warning", el("strong", "", t("Störung")), el("span", "what", ...items), more("span", warnings.length - items.length));
  setChildren(byId("faults"), items.length ? [strip] : []);
}

/**
 * @param {"li" | "span"} tag
 * @param {number} count
 */
export const more = (tag, count) => count > 0 && el(tag, "more", t("+ {} weitere", count));
