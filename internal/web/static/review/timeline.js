// The timeline: a lane for the alarms, and one for each vehicle.

import { byId, el } from "../lib/dom.js";
import { loopName, nameOf, oneLine, statusBadge } from "../lib/describe.js";
import { shortDate, stopwatch, timeOfDay, zonedHourMinute } from "../lib/format.js";
import { t } from "../lib/i18n.js";

/** @import { Lane, Mark, Review } from "../lib/types.js" */
/** @typedef {Mark & {corrected?: boolean, fades?: boolean}} Drawn A status fades if its end is not known. */
/** @typedef {{from: number, to: number}} Range */

const minuteMs = 60_000;
// As for turnouts: after so long, a vehicle on its way has more likely been missed than stayed.
const maxSilenceMs = 72 * 60 * minuteMs;
const tickMinutes = [1, 2, 5, 10, 15, 30, 60, 120, 180, 360, 720, 1440, 2880, 10080, 43200, 525600];
const mostTicks = 12;

const legend = [
  ["3", t("Einsatz übernommen")],
  ["4", t("Am Einsatzort")],
  ["7", t("Patient aufgenommen")],
  ["8", t("Am Transportziel")],
  ["1", t("Einsatzbereit über Funk")],
  ["2", t("Einsatzbereit auf Wache")],
  ["6", t("Nicht einsatzbereit")],
  ["5", t("Sprechwunsch")],
  ["0", t("Notruf")],
];

/** @param {Mark} mark */
const stands = (mark) => Boolean(mark.readiness);

/**
 * @param {Omit<Review, "incidents">} review
 * @param {(fromMs: number, toMs: number) => void} [zoom] Is told the stretch that was dragged over.
 */
export function showTimeline(review, zoom) {
  const times = [...review.alarms.map((a) => Date.parse(a.time)), ...review.lanes.flatMap((lane) => lane.marks.map((m) => m.at_ms))];
  byId("legend").hidden = times.length === 0;
  if (times.length === 0) {
    byId("timeline").replaceChildren(el("p", "muted", t("In diesem Zeitraum wurde nichts Passendes gehört.")));
    return;
  }
  // The axis leaves out the empty ends of the period.
  const [first, last] = [Math.min(...times), Math.max(...times)];
  const margin = Math.max((last - first) * 0.03, minuteMs);
  const range = { from: Math.max(first - margin, review.from_ms), to: Math.min(last + margin, review.to_ms ?? Infinity) };
  const knownUntil = Math.min(range.to, Math.max(review.now_ms, last));

  const ticks = ticksOf(range);
  const alarms = review.alarms.map((alarm) => {
    const node = at(el("span", alarm.test ? "pin test" : "pin alarm", "!"), range, Date.parse(alarm.time));
    node.title = `${timeOfDay(alarm.time)} ${alarm.test ? t("Probealarm") : t("Alarm")}: ${alarm.loops.map(loopName).join(" + ")}`;
    return node;
  });
  const overlay = el("div", "overlay",
    ...ticks.map(({ ms }) => at(el("span", "rule"), range, ms)),
    ...review.alarms.filter((a) => !a.test).map((a) => at(el("span", "rule alarm"), range, Date.parse(a.time))));
  const sheet = el("div", "lanes",
    el("div", "lane axis", el("div"), el("div", "track", ...ticks.map(({ ms, label }) => at(el("span", "", label), range, ms)))),
    el("div", "lane", el("div", "muted", t("Alarme")), el("div", "track", ...alarms)),
    ...review.lanes.map((lane) => laneOf(lane, range, knownUntil)),
    overlay);
  if (zoom) enableZoom(sheet, overlay, range, zoom);
  const marks = review.lanes.flatMap((lane) => [lane.before ?? [], lane.marks].flat());
  byId("timeline").replaceChildren(sheet);
  byId("legend").replaceChildren(
    ...legend.filter(([status]) => marks.some((mark) => mark.status === status)).map(([status, name]) => el("li", "", statusBadge(status), " ", name)),
    el("li", "", el("span", "badge alarm", "!"), " ", t("Alarm")),
    el("li", "", el("span", "badge text", "T"), " ", t("Kurztext")));
}

/**
 * @param {Lane} lane
 * @param {Range} range
 * @param {number} knownUntil
 */
function laneOf(lane, range, knownUntil) {
  /** @type {Drawn[]} */
  const changes = [...(lane.before ? [lane.before] : []), ...lane.marks.filter(stands)].filter(
    (mark, i, all) => mark.status !== all[i - 1]?.status || mark.at_ms - all[i - 1].at_ms > maxSilenceMs);
  const spans = changes.flatMap((mark, i) => {
    const next = changes[i + 1]?.at_ms;
    const limit = mark.readiness === "out" ? mark.at_ms + maxSilenceMs : Infinity;
    const [from, to] = [Math.max(mark.at_ms, range.from), Math.min(next ?? knownUntil, limit)];
    if (to < from) return [];
    const node = at(el("span", "span", el("span", "", mark.status)), range, from);
    node.style.width = `${(100 * (to - from)) / (range.to - range.from)}%`;
    node.dataset.status = mark.status;
    node.classList.toggle("by-hand", Boolean(mark.corrected));
    node.classList.toggle("fades", Boolean(mark.fades));
    node.title = `${timeOfDay(mark.at_ms)} ${mark.status} ${t(mark.text)}${next ? ` (${stopwatch((next - mark.at_ms) / 1000)})` : ""}`;
    return [node];
  });
  const pins = lane.marks.filter((mark) => !stands(mark)).map((mark) => {
    const node = at(el("span", mark.status ? "pin" : "pin text", mark.status ?? "T"), range, mark.at_ms);
    if (mark.status) node.dataset.status = mark.status;
    node.title = `${timeOfDay(mark.at_ms)} ${mark.status ? t(mark.text) : oneLine(mark.text)}`;
    return node;
  });
  const node = el("div", "lane",
    el("div", "", nameOf(lane), " ", el("small", "muted", lane.vehicle_type)),
    el("div", "track", ...spans, ...pins));
  node.dataset.id = lane.id;
  return node;
}

/**
 * @param {HTMLElement} node
 * @param {Range} range
 * @param {number} ms
 */
function at(node, range, ms) {
  node.style.left = `${(100 * (ms - range.from)) / (range.to - range.from)}%`;
  return node;
}

/**
 * Round times of the local day.
 * @param {Range} range
 */
function ticksOf({ from, to }) {
  const step = tickMinutes.find((minutes) => (to - from) / minuteMs / minutes <= mostTicks) ?? (to - from) / minuteMs;
  const ticks = [];
  const date = new Date(from);
  for (date.setHours(0, 0, 0, 0); date.getTime() < to; date.setMinutes(date.getMinutes() + step)) {
    const ms = date.getTime();
    const isMidnight = date.getHours() + date.getMinutes() === 0;
    if (ms >= from) ticks.push({ ms, label: isMidnight ? shortDate(ms) : zonedHourMinute(ms) });
  }
  return ticks;
}

/**
 * Dragging over the lanes makes that stretch the period.
 * @param {HTMLElement} sheet
 * @param {HTMLElement} overlay
 * @param {Range} range
 * @param {(fromMs: number, toMs: number) => void} zoom
 */
function enableZoom(sheet, overlay, range, zoom) {
  sheet.classList.add("zooms");
  const band = el("span", "band");
  let startX = NaN;
  const shares = (/** @type {PointerEvent} */ event) => {
    const { left, width } = overlay.getBoundingClientRect();
    return [startX, event.clientX].map((x) => Math.min(Math.max((x - left) / width, 0), 1)).sort((a, b) => a - b);
  };
  sheet.onpointerdown = (event) => {
    if (event.pointerType !== "mouse" || event.button !== 0) return; // a finger scrolls
    startX = event.clientX;
    sheet.setPointerCapture(event.pointerId);
  };
  sheet.onpointermove = (event) => {
    if (Number.isNaN(startX)) return;
    const [a, b] = shares(event);
    Object.assign(band.style, { left: `${100 * a}%`, width: `${100 * (b - a)}%` });
    overlay.append(band);
  };
  sheet.onpointerup = (event) => {
    const [a, b] = shares(event);
    startX = NaN;
    band.remove();
    if (b - a > 0.005) zoom(range.from + a * (range.to - range.from), range.from + b * (range.to - range.from));
  };
}
