// The turnouts, under the alarms that they answer.

import { byId, el, row } from "../lib/dom.js";
import { isGuessed, loopName, nameOf, oneLine } from "../lib/describe.js";
import { signalName } from "../lib/kinds.js";
import { fullDate, shortDate, stopwatch, timeOfDay } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { button, choose, period } from "./form.js";

/** @import { Loop, Review, Turnout } from "../lib/types.js" */
/** @typedef {{time: string, loops: Loop[], test?: boolean, turnouts: Turnout[]}} Incident No loops: no alarm was linked. */

const gap = "–";
const marginMs = 60_000;

const links = {
  group: [t("Gruppe"), t("Fahrzeug und Schleife stehen in derselben Gruppe der Listen, und der Alarm kam höchstens 15 Minuten vor der Fahrt.")],
  text: [t("Kurztext"), t("Auf den Alarm folgte binnen 3 Minuten ein Kurztext an dieses Fahrzeug.")],
  time: [t("nur zeitlich"), t("Es war der einzige passende Alarm in den 15 Minuten vor der Fahrt. Er kann auch anderen gegolten haben.")],
  ambiguous: [t("mehrdeutig"), t("Mehrere Alarme passen, deshalb ist keiner zugeordnet.")],
  none: [t("kein Alarm"), t("In den 15 Minuten vor der Fahrt wurde kein passender Alarm gehört.")],
};

/** @param {Turnout} turnout */
const stepsOf = (turnout) => [turnout.status_3, turnout.status_4, turnout.status_7, turnout.status_8, turnout.status_1, turnout.status_2];

/** @param {Turnout} turnout */
export const heardTimes = (turnout) => stepsOf(turnout).flatMap((time) => time ?? []);

/** @param {Review} review */
export function showTurnouts(review) {
  const table = byId("turnouts");
  for (const body of table.querySelectorAll("tbody")) body.remove();
  const incidents = incidentsOf(review);
  for (const incident of incidents) {
    table.append(el("tbody", "", heading(incident), ...incident.turnouts.map((turnout) => turnoutRow(turnout, incident))));
  }
  if (incidents.length === 0) table.append(el("tbody", "", row(wide("muted", t("Keine Einsatzfahrt in diesem Zeitraum.")))));

  const { turnouts } = review;
  const used = Object.entries(links).filter(([link]) => turnouts.some((turnout) => turnout.link === link));
  byId("notes").hidden = turnouts.length === 0;
  byId("notes").replaceChildren(
    note(gap, t("Nicht gehört. Fehlende Zeiten werden nie geschätzt.")),
    note(t("Zeiten"), t("Ausrückzeit: Alarm bis 3. Anfahrt: 3 bis 4. Vor Ort: 4 bis 7 oder 1. Gesamt: Alarm bis 1 oder 2, mit * ab Status 3.")),
    note(t("Zuordnung"), t("Der Funk sagt nicht, welches Fahrzeug zu welchem Alarm fährt. So wurde zugeordnet:")),
    ...used.map(([, [name, reason]]) => note(name, reason)),
    ...(turnouts.some((turnout) => isGuessed(turnout.name_source)) ? [note("?", t("Name vermutet"))] : []));
}

/**
 * @param {string} term
 * @param {string} meaning
 */
const note = (term, meaning) => el("li", "", el("strong", "", term), el("span", "", meaning));

/** @param {Review} review */
function incidentsOf({ alarms, turnouts }) {
  /** @type {Incident[]} */
  const incidents = alarms.map((alarm) => ({ ...alarm, turnouts: [] }));
  const byLoopTime = new Map(incidents.flatMap((incident) => incident.loops.map((loop) => [loop.time, incident])));
  for (const turnout of turnouts) {
    let incident = byLoopTime.get(turnout.alarm ?? "");
    if (!incident) {
      incident = { time: turnout.alarm ?? heardTimes(turnout)[0], loops: turnout.alarm ? (turnout.loops ?? []) : [], turnouts: [] };
      incidents.push(incident);
      if (turnout.alarm) byLoopTime.set(turnout.alarm, incident); // it came just before the period
    }
    incident.turnouts.push(turnout);
  }
  incidents.sort((a, b) => Date.parse(a.time) - Date.parse(b.time));

  /** @type {Incident[]} */
  const joined = [];
  for (const incident of incidents) {
    const last = joined.at(-1);
    if (last && last.loops.length + incident.loops.length === 0 && fullDate(last.time) === fullDate(incident.time)) last.turnouts.push(...incident.turnouts);
    else joined.push(incident);
  }
  return joined;
}

/** @param {Incident} incident */
function heading({ time, loops, test, turnouts }) {
  const texts = new Set(turnouts.flatMap((turnout) => (turnout.alarm ? textsOf(turnout) : [])));
  const signals = new Set(loops.flatMap((loop) => (loop.signal ? [signalName(loop.signal)] : [])));
  const end = Math.max(Date.parse(time), ...turnouts.flatMap(heardTimes).map(Date.parse));
  const focus = () => choose({ ...period(Date.parse(time) - marginMs, end + marginMs), ...(loops.length > 0 && { ids: loops.map((loop) => loop.id) }) });
  const alarmed = loops.length > 0;
  const line = row(wide("",
    turnouts.length > 0 && button(alarmed ? t("Nur diesen Einsatz") : t("Nur diesen Zeitraum"), focus),
    alarmed && el("span", test ? "badge plain" : "badge alarm", test ? t("Probealarm") : t("Alarm")),
    el("strong", "", ` ${fullDate(time)} ${alarmed ? timeOfDay(time) : ""} · ${alarmed ? loops.map(loopName).join(" + ") : t("Ohne zugeordneten Alarm")}`),
    el("span", "muted", ...[...signals].map((signal) => ` · ${signal}`), !test && turnouts.length === 0 && ` · ${t("keine Fahrt zugeordnet")}`),
    ...[...texts].map((text) => el("p", "kurztext", text))));
  line.className = "incident";
  return line;
}

/** @param {Turnout} turnout */
function textsOf({ texts = [] }) {
  return texts.filter(({ text }) => text).map(({ text, incomplete }) => oneLine(text) + (incomplete ? ` (${t("unvollständig")})` : ""));
}

/**
 * @param {Turnout} turnout
 * @param {Incident} incident
 */
function turnoutRow(turnout, incident) {
  const times = stepsOf(turnout).map((time) =>
    time ? el("td", "when", timeOfDay(time), fullDate(time) !== fullDate(incident.time) && el("small", "muted", ` ${shortDate(time)}`)) : el("td", "muted", gap));
  const durations = [turnout.to_departure_s, turnout.travel_s, turnout.on_scene_s, turnout.total_s].map((seconds) =>
    el("td", seconds === undefined ? "number duration muted" : "number duration", seconds === undefined ? gap : stopwatch(seconds)));
  if (turnout.total_s !== undefined && !turnout.alarm) durations[3].append(el("sup", "", "*"));

  const [name, reason] = links[turnout.link];
  // A vehicle counts from its own station's loop, which need not be the alarm's first.
  const laterLoop = turnout.alarm && turnout.alarm !== incident.time && ` ${t("ab {}", timeOfDay(turnout.alarm))}`;
  const candidates = turnout.link === "ambiguous" && `: ${[...new Set(turnout.loops?.map(loopName))].join(" / ")}`;
  const link = el("td", "link", el("span", turnout.link === "ambiguous" ? "warn" : "", name), el("small", "muted", laterLoop, candidates));
  link.title = reason;
  const ownTexts = turnout.alarm ? [] : textsOf(turnout).map((text) => el("p", "kurztext", text));
  const line = row(el("td", "", nameOf(turnout), " ", el("small", "muted", turnout.vehicle_type), ...ownTexts), ...times, ...durations, link);
  line.className = "turnout";
  return line;
}

/**
 * @param {string} className
 * @param {...import("../lib/dom.js").Child} children
 */
const wide = (className, ...children) => Object.assign(el("td", className, ...children), { colSpan: 12 });
