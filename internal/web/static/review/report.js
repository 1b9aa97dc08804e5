// One incident's report, for the screen and for paper.

import { get } from "../lib/api.js";
import { byId, el } from "../lib/dom.js";
import { loopName, nameOf } from "../lib/describe.js";
import { fullDate, shortDate, stopwatch, zonedHourMinute } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { signalName } from "../lib/kinds.js";
import { showCorrections } from "./corrections.js";
import { addVehicle, fillIn, join, split, startEditing } from "./dialogs.js";
import { gap, player, showLatest, startReview, timeSince, wordsOf } from "./parts.js";
import { showTimeline } from "./timeline.js";
import { lanesOf, showTrips, typed } from "./trips.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { FullReport } from "./types.js" */

const brigade = document.title;
const minuteMs = 60_000;

const load = () => showLatest(get("ui/report", { uid: new URLSearchParams(location.search).get("uid") ?? "" }), show);

/** @param {FullReport} report */
function show(report) {
  showHead(report);
  showTrips(report);
  showMessages(report);
  showCorrections(report);

  const lanes = lanesOf(report);
  const alarms = report.typed_alarm ? [{ time: report.typed_alarm, loops: report.loops }, ...report.calls] : report.calls;
  byId("course").hidden = lanes.length === 0;
  showTimeline({ now_ms: report.now_ms, from_ms: 0, lanes, alarms });

  byId("remarks").classList.toggle("blank", !report.notes);
  byId("remarks-text").replaceChildren(report.notes ?? "");
  byId("printed").textContent = t("Aus dem Funkverkehr erstellt mit fmsd, Stand {}.", `${fullDate(report.now_ms)} ${zonedHourMinute(report.now_ms)}`);

  const times = [report.start, report.end ?? []].flat().map(Date.parse).concat(lanes.flatMap((lane) => lane.marks.map((mark) => mark.at_ms)));
  const [from, to] = [Math.min(...times) - minuteMs, Math.max(...times) + 3 * minuteMs].map((ms) => new Date(ms).toISOString());
  const id = [...report.loops, ...report.turnouts, ...(report.removed ?? [])].flatMap((part) => part.id || []).join(",");
  byId("traffic").setAttribute("href", `review?${new URLSearchParams({ from, to, id })}`);

  byId("fill-in").onclick = () => fillIn(report);
  byId("add").onclick = () => addVehicle(report);
  byId("join").onclick = () => join(report);
  byId("split").onclick = () => split(report);
  byId("split").hidden = report.calls.length + report.turnouts.filter((trip) => !trip.added).length < 2;
}

/** @param {FullReport} report */
function showHead(report) {
  const { start, end, stichwort, duration_s, people } = report;
  const kind = report.exercise ? t("Übungsbericht") : report.test ? t("Probealarm") : t("Einsatzbericht");
  document.title = `${kind} ${shortDate(start)} ${zonedHourMinute(start)} · ${brigade}`; // the name of the PDF
  byId("kind").replaceChildren([fullDate(start), ...report.groups].join(" · "));
  byId("headline").replaceChildren(kind, report.void ? ` (${t("entfällt")})` : "");
  byId("number").replaceChildren(el("span", "", t("Einsatznummer")), report.number ? typed(report.number) : (report.dispatch_number ?? el("span", "blank", gap)));

  /** @type {(label: string, width: string, ...value: Child[]) => HTMLElement} */
  const fact = (label, width, ...value) => el("div", width, el("dt", "", label), el("dd", "", ...(value.some(Boolean) ? value : [el("span", "blank", gap)])));
  const marked = (/** @type {string} */ time, /** @type {string | undefined} */ byHand) => (byHand ? typed(timeSince(time, start)) : timeSince(time, start));
  const entered = (/** @type {"keyword" | "place"} */ field) => {
    const value = report[field];
    return value && report.corrections?.some((c) => c.kind === field && c.text === value) ? typed(value) : value;
  };
  byId("facts").replaceChildren(
    fact(t("Stichwort"), "half", entered("keyword") ?? stichwort),
    fact(t("Einsatzort"), "half", entered("place")),
    fact(report.loops.length || report.typed_alarm ? t("Alarm") : t("Beginn"), "", marked(start, report.typed_alarm)),
    fact(t("Ende"), "", end && marked(end, report.typed_end), report.open && t("läuft"), report.end_doubtful && el("small", "warn", ` ${t("zweifelhaft")}`)),
    fact(t("Dauer"), "", duration_s !== undefined && `${stopwatch(duration_s)} ${duration_s < 3600 ? "min" : "h"}`),
    fact(t("Einsatzkräfte"), "", people ? (report.all_crews ? String(people) : t("mindestens {}", people)) : ""),
    fact(t("Einsatzleiter"), "half", report.leader && typed(report.leader)),
    fact(t("Einsatztext"), "half", report.text && el("span", "quoted", wordsOf({ ...report, text: report.text }))));
}

/** @param {FullReport} report */
function showMessages({ start, calls, texts = [], announcements = [], turnouts }) {
  /** @type {(time: string, label: string, ...content: Child[]) => {time: string, node: HTMLElement}} */
  const line = (time, label, ...content) => ({ time, node: el("li", "", el("span", "when", timeSince(time, start)), el("span", "muted", label), el("div", "", ...content)) });
  const recipients = (/** @type {{id: string, name: string, name_source: string}[]} */ to) =>
    el("small", "muted", ` ${t("an")} `, ...to.flatMap((one, i) => [i > 0 && ", ", nameOf(one)]));
  const lines = [
    ...calls.map(({ time, test, loops: [loop] }) =>
      line(time, test ? t("Probealarm") : t("Alarm"), loopName(loop), el("small", "muted", ` ${loop.id}`, loop.signal && ` · ${signalName(loop.signal)}`))),
    ...texts.map((text) => line(text.time, t("Text"), el("span", "quoted", wordsOf(text)), recipients(text.to))),
    ...turnouts.flatMap((trip) => (trip.texts ?? []).filter(({ text }) => text && !texts.some((known) => known.text === text))
      .map((text) => line(text.time, t("Text"), el("span", "quoted", wordsOf(text)), recipients([trip])))),
    ...announcements.map(({ time, url, seconds }) => line(time, t("Durchsage"), `${Math.round(seconds)} s`, player(url))),
  ].sort((a, b) => Date.parse(a.time) - Date.parse(b.time));
  byId("said").hidden = lines.length === 0;
  byId("messages").replaceChildren(...lines.map(({ node }) => node));
}

startReview();
startEditing(load);
load();
