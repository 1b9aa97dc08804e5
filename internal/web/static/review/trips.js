// A report's vehicles: their table, and their lanes on the timeline.

import { Button, html } from "../kit/ui.js";
import { isGuessed } from "../lib/describe.js";
import { timeOfDay } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { addVehicle, changeTrip } from "./dialogs.js";
import { Unsaved } from "./editing.js";
import { duration, gap, Legend, Name, otherDay, Status, Typed } from "./parts.js";
import { steps } from "./steps.js";

/** @import { Children } from "../kit/ui.js" */
/** @import { Lane } from "../lib/types.js" */
/** @import { FullReport, Step, Trip } from "./types.js" */
/** @typedef {{label: string, status?: string, look: string, cell: (trip: Trip) => Children}} Column */

// Most brigades never carry a patient, and most vehicles count from the incident's alarm.
const usualSteps = ["status_3", "status_4", "status_1", "status_2"];

/** @param {Trip} trip */
const startsAtThree = (trip) => trip.total_s !== undefined && !trip.alarm;

/** @type {(trip: Trip, step: Step) => boolean} */
const isDoubtful = (trip, step) => Boolean(trip.end_doubtful && trip[step]) && (step === "status_1" || step === "status_2");

/** @param {{report: FullReport}} props */
export function Trips({ report }) {
  const { turnouts, removed = [], start } = report;
  const all = [...turnouts, ...removed];
  /** @type {(trip: Trip, step: Step) => unknown} */
  const needs = (trip, step) => trip.heard?.[step] !== undefined || (trip[step] && (step !== "alarm" || trip.alarm !== start));
  const shown = steps.filter(({ step }) => usualSteps.includes(step) || all.some((trip) => needs(trip, step)));
  /** @type {Column[]} */
  const columns = [
    { label: t("Stärke"), look: "", cell: (trip) => html`<${Crew} trip=${trip} />` },
    ...shown.map(({ step, status, label }) => ({ label, status, look: "time", cell: (/** @type {Trip} */ trip) => html`<${Time} trip=${trip} step=${step} start=${start} />` })),
    { label: t("Ausrückzeit"), look: "number", cell: (trip) => duration(trip.to_departure_s) },
    { label: t("Anfahrt"), look: "number", cell: (trip) => duration(trip.travel_s) },
    { label: t("Eintreffzeit"), look: "number", cell: (trip) => duration(trip.to_arrival_s) },
    { label: t("Gesamt"), look: "number", cell: (trip) => duration(trip.total_s) + (startsAtThree(trip) ? "*" : "") },
  ];
  const notes = [
    report.corrections && [html`<${Typed} />`, t("Von Hand eingetragen. Durchgestrichen ist, was gehört wurde.")],
    all.length > 0 && [gap, t("Nicht gehört. Fehlende Zeiten werden nie geschätzt.")],
    all.some(startsAtThree) && ["*", t("Ab Status 3 statt ab Alarm.")],
    turnouts.some((trip) => trip.link === "time") && [t("vermutet"), t("Nur vermutet: Der Alarm kam kurz vor der Fahrt. Er kann auch anderen gegolten haben.")],
    turnouts.some((trip) => trip.link === "ambiguous") && [t("mehrdeutig"), t("Mehrere Alarme passen, deshalb ist keiner zugeordnet.")],
    turnouts.some((trip) => trip.end_doubtful) && [t("zweifelhaft"), t("Der letzte Status wurde wohl vergessen, und zählt für keine Dauer.")],
    all.some((trip) => isGuessed(trip.name_source)) && ["?", t("Name vermutet")],
  ];
  return html`
    <section class="card">
      <h2>${t("Fahrzeuge")}<span class="tools"><${Unsaved} about="new" /> <${Button} id="add" class="small" onClick=${addVehicle}>${t("Fahrzeug hinzufügen")}<//></span></h2>
      ${all.length === 0 ? html`<p id="trips" class="muted">${t("Es wurde keine Fahrt zu diesem Alarm gehört.")}</p>` : html`
        <table id="trips" class=${shown.length > usualSteps.length ? "crowded" : ""} style=${{ "--columns": String(columns.length) }}>
          <thead><tr><th>${t("Fahrzeug")}</th>${columns.map(({ label, status, look }) => html`<th class=${look}><${Status} status=${status} />${label}</th>`)}</tr></thead>
          <tbody>${all.map((trip) => html`<${Row} key=${trip.key} trip=${trip} columns=${columns} isRemoved=${removed.includes(trip)} />`)}</tbody>
        </table>`}
      <${Legend} notes=${notes} />
    </section>`;
}

/** @param {{trip: Trip, columns: Column[], isRemoved: boolean}} props */
function Row({ trip, columns, isRemoved }) {
  const byHand = isRemoved ? t("entfernt") : trip.added && t("hinzugefügt");
  const remark = byHand ? html`<${Typed}>${byHand}<//>` : trip.link === "time" && html`<span class="warn">${t("vermutet")}</span>`;
  return html`
    <tr class=${isRemoved ? "trip removed" : "trip"}>
      <td class="vehicle">
        <div><${Name} of=${trip} /> <small class="muted">${trip.vehicle_type} ${remark}</small></div>
        ${!isRemoved && html`<span class="tools"><${Button} class="small" onClick=${() => changeTrip(trip)}>${t("Ändern")}<//> <${Unsaved} about=${trip.key} /></span>`}
      </td>
      ${columns.map(({ label, look, cell }) => html`<td class=${look} data-label=${label}>${cell(trip)}</td>`)}
    </tr>`;
}

/** @param {{trip: Trip}} props */
const Crew = ({ trip: { crew, people } }) => (crew
  ? html`<${Typed}>${crew}<//>${crew.includes("/") && html`<small class="muted">= ${people ?? 0}</small>`}`
  : html`<span class="blank">${gap}</span>`);

/** @param {{trip: Trip, step: Step, start: string}} props A date stands below its time, so that the column stays narrow. */
function Time({ trip, step, start }) {
  const [time, heard] = [trip[step], trip.heard?.[step]];
  const text = time ? timeOfDay(time) : gap;
  return html`
    ${heard === undefined ? html`<span class=${time ? "" : "muted"}>${text}</span>` : html`<${Typed}>${text}<//>`}
    ${time && otherDay(time, start) && html`<small>${otherDay(time, start)}</small>`}
    ${heard && html`<s class="muted">${timeOfDay(heard)} ${otherDay(heard, start)}</s>`}
    ${isDoubtful(trip, step) && html`<small class="warn">${t("zweifelhaft")}</small>`}`;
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
