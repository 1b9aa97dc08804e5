// The turnouts, under their incidents.

import { byId, el, row } from "../lib/dom.js";
import { isGuessed, loopName, nameOf } from "../lib/describe.js";
import { signalName } from "../lib/kinds.js";
import { fullDate, shortDate, stopwatch, timeOfDay } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { choose, period } from "./form.js";
import { button, gap, note, player, reportLink, wordsOf } from "./parts.js";

/** @import { Incident, Review, Turnout } from "../lib/types.js" */

const marginMs = 60_000;

const links = {
  group: [t("Gruppe"), t("Fahrzeug und Schleife stehen in derselben Gruppe der Listen.")],
  text: [t("Kurztext"), t("Das Fahrzeug bekam den Text dieses Einsatzes.")],
  time: [t("nur zeitlich"), t("Nur vermutet: Der Alarm kam kurz vor der Fahrt. Er kann auch anderen gegolten haben.")],
  ambiguous: [t("mehrdeutig"), t("Mehrere Alarme passen, deshalb ist keiner zugeordnet.")],
  none: [t("kein Alarm"), t("In den 15 Minuten vor der Fahrt wurde kein passender Alarm gehört.")],
};

/** @param {Turnout} turnout */
const stepsOf = (turnout) => [turnout.status_3, turnout.status_4, turnout.status_7, turnout.status_8, turnout.status_1, turnout.status_2];

/** @param {Turnout} turnout */
const heardTimes = (turnout) => stepsOf(turnout).flatMap((time) => time ?? []);

/** @param {Review} review */
export function showTurnouts(review) {
  const table = byId("turnouts");
  for (const body of table.querySelectorAll("tbody")) body.remove();
  const { incidents } = review;
  for (const incident of incidents) {
    table.append(el("tbody", "", heading(incident), ...incident.turnouts.map((turnout) => turnoutRow(turnout, incident))));
  }
  if (incidents.length === 0) table.append(el("tbody", "", row(wide("muted", t("Keine Einsatzfahrt in diesem Zeitraum.")))));

  const turnouts = incidents.flatMap((incident) => incident.turnouts);
  const used = Object.entries(links).filter(([link]) => turnouts.some((turnout) => turnout.link === link));
  byId("notes").hidden = turnouts.length === 0;
  byId("notes").replaceChildren(
    note(gap, t("Nicht gehört. Fehlende Zeiten werden nie geschätzt.")),
    note(t("Zeiten"), t("Ausrückzeit: Alarm bis 3. Anfahrt: 3 bis 4. Vor Ort: 4 bis 7 oder 1. Gesamt: Alarm bis 1 oder 2, mit * ab Status 3.")),
    ...(incidents.some((incident) => incident.end_doubtful) ? [note(t("zweifelhaft"), t("Der letzte Status wurde wohl vergessen, und zählt für keine Dauer."))] : []),
    note(t("Zuordnung"), t("Der Funk sagt nicht, welches Fahrzeug zu welchem Alarm fährt. So wurde zugeordnet:")),
    ...used.map(([, [name, reason]]) => note(name, reason)),
    ...(turnouts.some((turnout) => isGuessed(turnout.name_source)) ? [note("?", t("Name vermutet"))] : []));
}

/** @param {Incident} incident */
function heading({ uid, start, end, end_doubtful, loops, test, turnouts, text, texts = [], announcements = [] }) {
  const signals = new Set(loops.flatMap((loop) => (loop.signal ? [signalName(loop.signal)] : [])));
  const last = Math.max(Date.parse(start), ...turnouts.flatMap(heardTimes).map(Date.parse));
  const alarmed = loops.length > 0;
  const focus = () => choose({ ...period(Date.parse(start) - marginMs, last + marginMs), ids: (alarmed ? loops : turnouts).map(({ id }) => id) });
  const line = row(wide("",
    reportLink(uid, "button", t("Bericht")),
    turnouts.length > 0 && button(t("Nur diesen Einsatz"), focus),
    alarmed && el("span", test ? "badge plain" : "badge alarm", test ? t("Probealarm") : t("Alarm")),
    el("strong", "", ` ${fullDate(start)} ${timeOfDay(start)} · ${alarmed ? loops.map(loopName).join(" + ") : t("Ohne zugeordneten Alarm")}`),
    el("span", "muted", ...[...signals].map((signal) => ` · ${signal}`), !test && turnouts.length === 0 && ` · ${t("keine Fahrt zugeordnet")}`,
      end && ` · ${t("Ende {}", (fullDate(end) === fullDate(start) ? "" : `${shortDate(end)} `) + timeOfDay(end))}`),
    end_doubtful && el("span", "warn", ` ${t("zweifelhaft")}`),
    ...texts.map((one) => el("p", "kurztext", one.text !== text && el("span", "", t("an"), " ", nameOf(one.to[0]), ": "), wordsOf(one))),
    ...announcements.map(({ url }) => player(url))));
  line.className = "incident";
  return line;
}

/**
 * @param {Turnout} turnout
 * @param {Incident} incident
 */
function turnoutRow(turnout, incident) {
  const times = stepsOf(turnout).map((time) =>
    time ? el("td", "when", timeOfDay(time), fullDate(time) !== fullDate(incident.start) && el("small", "muted", ` ${shortDate(time)}`)) : el("td", "muted", gap));
  const durations = [turnout.to_departure_s, turnout.travel_s, turnout.on_scene_s, turnout.total_s].map((seconds) =>
    el("td", seconds === undefined ? "number duration muted" : "number duration", seconds === undefined ? gap : stopwatch(seconds)));
  if (turnout.total_s !== undefined && !turnout.alarm) durations[3].append(el("sup", "", "*"));
  if (turnout.end_doubtful) times[turnout.status_1 ? 4 : 5].append(el("small", "warn", ` ${t("zweifelhaft")}`));

  const [name, reason] = links[turnout.link];
  // A vehicle counts from its own station's loop, which need not be the alarm's first.
  const laterLoop = turnout.alarm && turnout.alarm !== incident.start && ` ${t("ab {}", timeOfDay(turnout.alarm))}`;
  const candidates = turnout.link === "ambiguous" && `: ${[...new Set(turnout.loops?.map(loopName))].join(" / ")}`;
  const link = el("td", "link", el("span", turnout.link === "ambiguous" ? "warn" : "", name), el("small", "muted", laterLoop, candidates));
  link.title = reason;
  const ownTexts = (turnout.texts ?? []).filter(({ text }) => text && !incident.texts?.some((known) => known.text === text))
    .map((text) => el("p", "kurztext", wordsOf(text)));
  const line = row(el("td", "", nameOf(turnout), " ", el("small", "muted", turnout.vehicle_type), ...ownTexts), ...times, ...durations, link);
  line.className = "turnout";
  return line;
}

/**
 * @param {string} className
 * @param {...import("../lib/dom.js").Child} children
 */
const wide = (className, ...children) => Object.assign(el("td", className, ...children), { colSpan: 12 });
