// What must be seen first: Notruf and faults. incidents.js has the alarms.

import { byId, el, setChildren } from "../lib/dom.js";
import { callAge, isGuessed } from "../lib/describe.js";
import { faultText } from "../lib/faults.js";
import { stopwatch } from "../lib/format.js";
import { t } from "../lib/i18n.js";

/** @import { Fault, Vehicle } from "../lib/types.js" */

// Limits that keep room for the board. What is left out is counted.
const mostEmergencies = 4;
const mostWarnings = 3;
const mostScreenShare = 0.5;

/**
 * @param {Vehicle[]} calling The vehicles with an open Notruf.
 * @param {number} elapsed
 */
export function showEmergencies(calling, elapsed) {
  document.body.classList.toggle("emergency-open", calling.length > 0);
  const newest = [...calling].sort((a, b) => callAge(a) - callAge(b));
  const lines = newest.slice(0, mostEmergencies).map((v) =>
    el("li", "",
      el("span", "who", el("span", isGuessed(v.name_source) ? "guessed" : "", v.name), " ", el("small", "", v.vehicle_type)),
      el("span", "stopwatch", stopwatch(callAge(v) + elapsed))));
  const list = el("ul", lines.length > 1 ? "several" : "", ...lines, more("li", calling.length - lines.length));
  setChildren(byId("emergencies"), lines.length ? [el("section", "banner emergency", el("strong", "label", t("Notruf")), list)] : []);
}

/** @param {Fault[]} faults */
export function showFaults(faults) {
  const deaf = faults.filter((f) => f.deaf).slice(0, 1);
  document.body.classList.toggle("deaf", deaf.length > 0);
  const banners = deaf.map((fault) =>
    el("section", "banner deafness",
      el("strong", "label", t("Kein Empfang")),
      el("div", "", el("p", "", t("Die Anzeige ist nicht aktuell. Alarme werden nicht gehört.")), el("p", "cause", faultText(fault)))));

  const warnings = faults.filter((f) => !deaf.includes(f));
  const items = warnings.slice(0, mostWarnings).map((fault) => el("span", "", faultText(fault)));
  if (items.length) {
    banners.push(el("section", "strip warning", el("strong", "", t("Störung")), el("span", "what", ...items), more("span", warnings.length - items.length)));
  }
  setChildren(byId("faults"), banners);
}

/**
 * @param {"li" | "span"} tag
 * @param {number} count
 */
export const more = (tag, count) => count > 0 && el(tag, "more", t("+ {} weitere", count));

let fitted = "";

/** Shrinks the banners when so much happens at once that they would crowd out the board. Our own incident keeps its size. */
export function fitBanners() {
  const banners = byId("banners");
  const wanted = `${innerWidth} ${innerHeight} ${banners.textContent?.replace(/\d/g, "0")}`;
  if (wanted === fitted) return;
  fitted = wanted;
  const scrolls = getComputedStyle(document.body).overflowY !== "hidden";
  for (const zoom of ["1", "0.85", "0.72", "0.6"]) {
    banners.style.setProperty("--zoom", zoom);
    if (scrolls || banners.getBoundingClientRect().height < innerHeight * mostScreenShare) return;
  }
}
