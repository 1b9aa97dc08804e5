// What must be seen first: Notruf, faults and alarms.

import { byId, el, setChildren } from "../lib/dom.js";
import { callAge, isGuessed, loopName, oneLine } from "../lib/describe.js";
import { signalName } from "../lib/kinds.js";
import { faultText } from "../lib/faults.js";
import { stopwatch } from "../lib/format.js";
import { t } from "../lib/i18n.js";

/** @import { Alarm, Fault, Vehicle } from "../lib/types.js" */

// Limits that keep room for the board. What is left out is counted.
const mostLoops = 40;
const mostTexts = 2;
const mostStrips = 3;
const mostEmergencies = 4;
const mostWarnings = 3;
const mostScreenShare = 0.42;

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
 * The newest real alarm gets the banner; older ones and tests get a line each.
 * @param {Alarm[]} alarms Newest first.
 * @param {number} elapsed
 */
export function showAlarms(alarms, elapsed) {
  const [first, ...older] = alarms.filter((a) => !a.test);
  const others = [...older, ...alarms.filter((a) => a.test).slice(0, 1)];
  const strips = others.slice(0, mostStrips).map((alarm, i) => strip(alarm, elapsed, i === mostStrips - 1 ? others.length - mostStrips : 0));
  setChildren(byId("alarms"), first ? [banner(first, elapsed), ...strips] : strips);
}

/**
 * @param {Alarm} alarm
 * @param {number} elapsed
 */
function banner(alarm, elapsed) {
  const signals = signalsOf(alarm);
  // Where the loops got different signals, each shows its own.
  const mixed = signals.length > 1;
  const loops = alarm.loops.slice(0, mostLoops).map((loop) =>
    el("li", "", loopName(loop), mixed && loop.signal && el("small", "", ` ${signalName(loop.signal)}`)));
  const size = loops.length === 1 ? "one" : loops.length <= 4 ? "few" : loops.length <= 12 ? "many" : "crowd";
  const texts = (alarm.texts ?? []).slice(-mostTexts).map((text) =>
    el("p", "kurztext", oneLine(text.text), " ",
      el("small", "", t("an {}", text.to[0]), text.to.length > 1 && ` +${text.to.length - 1}`, text.incomplete && ` · ${t("unvollständig")}`)));
  const age = alarm.age_s + elapsed;
  return el("section", age < 60 ? "banner alarm new" : "banner alarm",
    el("div", "", el("strong", "label", t("Alarm")), ...signals.slice(0, 3).map((s) => el("p", "signal", s))),
    el("div", "what", el("ul", `loops ${size}`, ...loops, more("li", alarm.loops.length - loops.length)), ...texts),
    el("span", "stopwatch", stopwatch(age)));
}

/**
 * @param {Alarm} alarm
 * @param {number} elapsed
 * @param {number} leftOut How many more alarms have no line.
 */
function strip(alarm, elapsed, leftOut) {
  const count = alarm.loops.length > 3 && t("{} Schleifen", alarm.loops.length);
  const parts = [count, alarm.loops.map(loopName).join(" + "), ...(alarm.texts ?? []).map((text) => oneLine(text.text)), ...signalsOf(alarm)];
  return el("section", alarm.test ? "strip test" : "strip earlier",
    el("strong", "", alarm.test ? t("Probealarm") : t("Alarm")),
    el("span", "what", ...parts.map((part) => part && el("span", "", part))),
    more("span", leftOut),
    el("span", "stopwatch", stopwatch(alarm.age_s + elapsed)));
}

/** @param {Alarm} alarm */
const signalsOf = (alarm) => [...new Set(alarm.loops.flatMap((loop) => (loop.signal ? [signalName(loop.signal)] : [])))];

/**
 * @param {"li" | "span"} tag
 * @param {number} count
 */
const more = (tag, count) => count > 0 && el(tag, "more", t("+ {} weitere", count));

let fitted = "";

/** Shrinks the banners when so much happens at once that they would crowd out the board. */
export function fitBanners() {
  const banners = byId("banners");
  const wanted = `${innerWidth} ${innerHeight} ${banners.textContent?.replace(/\d/g, "0")}`;
  if (wanted === fitted) return;
  fitted = wanted;
  const scrolls = getComputedStyle(document.body).overflowY !== "hidden";
  for (const zoom of ["1", "0.85", "0.72", "0.6"]) {
    banners.style.zoom = zoom;
    if (scrolls || banners.getBoundingClientRect().height < innerHeight * mostScreenShare) return;
  }
}
