// The timeline: a lane for the alarms, and one for each vehicle.

import { html, useRef, useState } from "../kit/ui.js";
import { loopName, oneLine } from "../lib/describe.js";
import { shortDate, stopwatch, timeOfDay, zonedHourMinute } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { Name, Status } from "./parts.js";

/** @import { Children } from "../kit/ui.js" */
/** @import { Lane, Mark } from "../lib/types.js" */
/** @import { Review } from "./types.js" */
/** @typedef {Mark & {corrected?: boolean, fades?: boolean}} Drawn A status fades if its end is not known. */
/** @typedef {{from: number, to: number}} Range */
/** @typedef {(fromMs: number, toMs: number) => void} Zoom Is told the stretch that was dragged over. */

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

/** @type {(range: Range, ms: number) => string} */
const share = (range, ms) => `${(100 * ms) / (range.to - range.from)}%`;

/** @type {(range: Range, ms: number) => {left: string}} */
const at = (range, ms) => ({ left: share(range, ms - range.from) });

/** @param {{review: Omit<Review, "incidents" | "figures">, zoom?: Zoom}} props */
export function Timeline({ review: { alarms, lanes, from_ms, to_ms = Infinity, now_ms }, zoom }) {
  const times = [...alarms.map((a) => Date.parse(a.time)), ...lanes.flatMap((lane) => lane.marks.map((m) => m.at_ms))];
  // A vehicle that is out all through the period has no mark in it.
  if (lanes.some((lane) => lane.before?.readiness === "out")) times.push(from_ms, ...(times.length ? [] : [Math.min(to_ms, now_ms)]));
  if (times.length === 0) return html`<p id="timeline" class="muted">${t("In diesem Zeitraum wurde nichts Passendes gehört.")}</p>`;

  // The axis leaves out the empty ends of the period.
  const [first, last] = [Math.min(...times), Math.max(...times)];
  const margin = Math.max((last - first) * 0.03, minuteMs);
  const range = { from: Math.max(first - margin, from_ms), to: Math.min(last + margin, to_ms) };
  const knownUntil = Math.min(range.to, Math.max(now_ms, last));
  const ticks = ticksOf(range);
  const rules = html`
    ${ticks.map(({ ms }) => html`<span class="rule" style=${at(range, ms)} />`)}
    ${alarms.map(({ time, test }) => !test && html`<span class="rule alarm" style=${at(range, Date.parse(time))} />`)}`;
  const shown = new Set(lanes.flatMap((lane) => [lane.before, ...lane.marks].map((mark) => mark?.status)));
  return html`
    <div id="timeline" class=${zoom && "scrolls"}>
      <${Lanes} range=${range} zoom=${zoom} rules=${rules}>
        <div class="lane axis"><div /><div class="track">${ticks.map(({ ms, label }) => html`<span style=${at(range, ms)}>${label}</span>`)}</div></div>
        <div class="lane">
          <div class="muted">${t("Alarme")}</div>
          <div class="track">${alarms.map(({ time, test, loops }) => html`
            <span class="pin ${test ? "test" : "alarm"}" style=${at(range, Date.parse(time))}
              title="${timeOfDay(time)} ${test ? t("Probealarm") : t("Alarm")}: ${loops.map(loopName).join(" + ")}">!</span>`)}
          </div>
        </div>
        ${lanes.map((lane) => html`<${VehicleLane} lane=${lane} range=${range} knownUntil=${knownUntil} />`)}
      <//>
    </div>
    <ul id="legend">
      ${legend.map(([status, name]) => shown.has(status) && html`<li><${Status} status=${status} />${name}</li>`)}
      <li><span class="badge alarm">!</span> ${t("Alarm")}</li>
      <li><span class="badge text">T</span> ${t("Kurztext")}</li>
    </ul>`;
}

/** @param {{lane: Lane, range: Range, knownUntil: number}} props */
function VehicleLane({ lane, range, knownUntil }) {
  /** @type {Drawn[]} */
  const changes = [...(lane.before ? [lane.before] : []), ...lane.marks.filter(stands)].filter(
    (mark, i, all) => mark.status !== all[i - 1]?.status || mark.at_ms - all[i - 1].at_ms > maxSilenceMs);
  const spans = changes.map((mark, i) => {
    const next = changes[i + 1]?.at_ms;
    const limit = mark.readiness === "out" ? mark.at_ms + maxSilenceMs : Infinity;
    const [from, to] = [Math.max(mark.at_ms, range.from), Math.min(next ?? knownUntil, limit)];
    const title = `${timeOfDay(mark.at_ms)} ${mark.status} ${t(mark.text)}${next ? ` (${stopwatch((next - mark.at_ms) / 1000)})` : ""}`;
    return to >= from && html`
      <span class="span ${mark.corrected ? "by-hand" : ""} ${mark.fades ? "fades" : ""}" data-status=${mark.status} title=${title}
        style=${{ ...at(range, from), width: share(range, to - from) }}><span>${mark.status}</span></span>`;
  });
  const pins = lane.marks.filter((mark) => !stands(mark)).map(({ at_ms, status, text }) => html`
    <span class=${status ? "pin" : "pin text"} data-status=${status} style=${at(range, at_ms)} title="${timeOfDay(at_ms)} ${status ? t(text) : oneLine(text)}">${status ?? "T"}</span>`);
  return html`
    <div class="lane" data-id=${lane.id}>
      <div><${Name} of=${lane} /> <small class="muted">${lane.vehicle_type}</small></div>
      <div class="track">${spans}${pins}</div>
    </div>`;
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

/** @param {{range: Range, zoom?: Zoom, rules: Children, children?: Children}} props Dragging over the lanes makes that stretch the period. */
function Lanes({ range, zoom, rules, children }) {
  const overlay = useRef(/** @type {HTMLElement | null} */ (null));
  const startX = useRef(NaN);
  const [band, setBand] = useState(/** @type {number[] | undefined} */ (undefined));
  const shares = (/** @type {PointerEvent} */ event) => {
    const { left, width } = /** @type {HTMLElement} */ (overlay.current).getBoundingClientRect();
    return [startX.current, event.clientX].map((x) => Math.min(Math.max((x - left) / width, 0), 1)).sort((a, b) => a - b);
  };
  const begin = (/** @type {PointerEvent} */ event) => {
    if (!zoom || event.pointerType !== "mouse" || event.button !== 0) return; // a finger scrolls
    startX.current = event.clientX;
    /** @type {Element} */ (event.currentTarget).setPointerCapture(event.pointerId);
  };
  const drag = (/** @type {PointerEvent} */ event) => Number.isNaN(startX.current) || setBand(shares(event));
  const end = (/** @type {PointerEvent} */ event) => {
    const [a, b] = shares(event);
    startX.current = NaN;
    setBand(undefined);
    if (b - a > 0.005) zoom?.(range.from + a * (range.to - range.from), range.from + b * (range.to - range.from));
  };
  return html`
    <div class=${zoom ? "lanes zooms" : "lanes"} onPointerDown=${begin} onPointerMove=${drag} onPointerUp=${end}>
      ${children}
      <div class="overlay" ref=${overlay}>
        ${rules}
        ${band && html`<span class="band" style=${{ left: `${100 * band[0]}%`, width: `${100 * (band[1] - band[0])}%` }} />`}
      </div>
    </div>`;
}
