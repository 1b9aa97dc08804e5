// A report's vehicles: their table, and their lanes on the timeline.

import { byId, el, row } from "../lib/dom.js";
import { isGuessed, nameOf, statusBadge } from "../lib/describe.js";
import { stopwatch } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { changeTrip } from "./dialogs.js";
import { button, gap, note, timeSince } from "./parts.js";
import { steps } from "./steps.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Lane } from "../lib/types.js" */
/** @import { FullReport, Step, Trip } from "./types.js" */

/**
 * Marks what a person has entered, so that it shows without colour too.
 * @param {Child} content
 */
export const typed = (content) => el("span", "typed", content, el("sup", "", t("K")));

/** @param {FullReport} report */
export function showTrips(report) {
  const { turnouts, removed = [] } = report;
  const all = [...turnouts, ...removed];
  // Most brigades never carry a patient, and most vehicles count from the incident's alarm.
  const shown = steps.filter(({ step }) => ["status_3", "status_4", "status_1", "status_2"].includes(step) ||
    all.some((trip) => trip.heard?.[step] !== undefined || (trip[step] && (step !== "alarm" || trip.alarm !== report.start))));
  /** @type {{label: string, className: string, cell: (trip: Trip) => Child[]}[]} */
  const columns = [
    { label: t("Stärke"), className: "", cell: (trip) => [trip.crew ? typed(trip.crew) : el("span", "blank", gap)] },
    ...shown.map(({ step, label }) => ({ label, className: "when", cell: (/** @type {Trip} */ trip) => timeCell(trip, step, report.start) })),
    { label: t("Ausrückzeit"), className: "number", cell: (trip) => [duration(trip.to_departure_s)] },
    { label: t("Anfahrt"), className: "number", cell: (trip) => [duration(trip.travel_s)] },
    { label: t("Gesamt"), className: "number", cell: (trip) => [duration(trip.total_s), trip.total_s !== undefined && !trip.alarm && "*"] },
  ];
  const head = row(el("th", "", t("Fahrzeug")), ...columns.map(({ label, className }, i) => {
    const status = shown[i - 1]?.status;
    return el("th", className, status && statusBadge(status), status && " ", label);
  }), el("th", "tools"));

  const line = (/** @type {Trip} */ trip) => {
    const isRemoved = removed.includes(trip);
    const remark = isRemoved ? typed(t("entfernt")) : trip.added ? typed(t("hinzugefügt")) : trip.link === "time" && el("span", "warn", t("vermutet"));
    const node = row(
      el("td", "vehicle", nameOf(trip), " ", el("small", "muted", trip.vehicle_type, " ", remark)),
      ...columns.map(({ label, className, cell }) => {
        const td = el("td", className, ...cell(trip));
        td.dataset.label = label;
        return td;
      }),
      el("td", "tools", !isRemoved && button(t("Ändern"), () => changeTrip(report, trip), "small")));
    node.className = isRemoved ? "trip removed" : "trip";
    return node;
  };
  // On paper, many columns leave the name no room beside them.
  byId("trips").classList.toggle("crowded", shown.length > 4);
  byId("trips").style.setProperty("--columns", String(columns.length));
  byId("trips").replaceChildren(...(all.length
    ? [el("thead", "", head), el("tbody", "", ...all.map(line))]
    : [el("tbody", "", row(el("td", "muted", t("Es wurde keine Fahrt zu diesem Alarm gehört."))))]));

  const notes = [
    report.corrections && note(typed(""), t("Von Hand eingetragen. Durchgestrichen ist, was gehört wurde.")),
    all.length > 0 && note(gap, t("Nicht gehört. Fehlende Zeiten werden nie geschätzt.")),
    all.some((trip) => trip.total_s !== undefined && !trip.alarm) && note("*", t("Ab Status 3 statt ab Alarm.")),
    turnouts.some((trip) => trip.link === "time") && note(t("vermutet"), t("Nur vermutet: Der Alarm kam kurz vor der Fahrt. Er kann auch anderen gegolten haben.")),
    turnouts.some((trip) => trip.link === "ambiguous") && note(t("mehrdeutig"), t("Mehrere Alarme passen, deshalb ist keiner zugeordnet.")),
    turnouts.some((trip) => trip.end_doubtful) && note(t("zweifelhaft"), t("Der letzte Status wurde wohl vergessen, und zählt für keine Dauer.")),
    all.some((trip) => isGuessed(trip.name_source)) && note("?", t("Name vermutet")),
  ];
  byId("notes").replaceChildren(...notes.flatMap((one) => one || []));
}

/** @param {number | undefined} seconds */
const duration = (seconds) => (seconds === undefined ? el("span", "muted", gap) : stopwatch(seconds));

/** @type {(trip: Trip, step: Step) => boolean} */
const isDoubtful = (trip, step) => Boolean(trip.end_doubtful && trip[step]) && (step === "status_1" || step === "status_2");

/**
 * @param {Trip} trip
 * @param {Step} step
 * @param {string} start
 * @returns {Child[]}
 */
function timeCell(trip, step, start) {
  const [time, heard] = [trip[step], trip.heard?.[step]];
  const text = time ? timeSince(time, start) : gap;
  if (heard !== undefined) return [typed(text), heard ? el("s", "muted", timeSince(heard, start)) : ""];
  return [el("span", time ? "" : "muted", text), isDoubtful(trip, step) && el("small", "warn", t("zweifelhaft"))];
}

/**
 * @param {FullReport} report
 * @returns {Lane[]}
 */
export function lanesOf({ turnouts, open, readiness }) {
  /** @type {Map<string, Lane>} */
  const lanes = new Map();
  for (const trip of turnouts) {
    const marks = steps.flatMap(({ step, status, label }) => {
      const time = trip[step];
      return status && time && !isDoubtful(trip, step) ? [{ at_ms: Date.parse(time), status, readiness: readiness[status], text: label, corrected: trip.heard?.[step] !== undefined, fades: false }] : [];
    });
    const last = marks.at(-1);
    if (!last) continue;
    last.fades = !open && last.status !== "2";
    const lane = lanes.get(trip.id || trip.key) ?? { ...trip, marks: [] };
    lane.marks.push(...marks, ...(trip.texts ?? []).map(({ time, text }) => ({ at_ms: Date.parse(time), text })));
    lanes.set(trip.id || trip.key, lane);
  }
  return [...lanes.values()];
}
