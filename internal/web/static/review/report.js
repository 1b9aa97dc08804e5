// One incident's report, for the screen and for paper.

import { Button, html, useLayoutEffect } from "../kit/ui.js";
import { loopName } from "../lib/describe.js";
import { fullDate, shortDate, stopwatch, zonedHourMinute } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { signalName } from "../lib/kinds.js";
import { Corrections } from "./corrections.js";
import { fillIn } from "./dialogs.js";
import { current, loadReport, Unsaved } from "./editing.js";
import { Page, Print, start, useAnswer } from "./page.js";
import { gap, Name, Player, reportURL, timeSince, titleOf, Typed, wordsOf } from "./parts.js";
import { join, split } from "./planned.js";
import { Timeline } from "./timeline.js";
import { lanesOf, Trips } from "./trips.js";

/** @import { Children } from "../kit/ui.js" */
/** @import { FullReport } from "./types.js" */

const brigade = document.title;
const minuteMs = 60_000;

function ReportPage() {
  const { error } = useAnswer(loadReport);
  const report = current.use();
  return html`<${Page} error=${error}>${report && html`<${Report} report=${report} />`}<//>`;
}

/** @param {{report: FullReport}} props */
function Report({ report }) {
  const { now_ms, typed_alarm, loops, calls, notes } = report;
  const lanes = lanesOf(report);
  const alarms = typed_alarm ? [{ time: typed_alarm, loops }, ...calls] : calls;
  return html`
    <section class="card lead">
      <${Head} report=${report} />
      ${report.disorders?.map((text) => html`<p class="bad disorder">${t("Bitte prüfen:")} ${text}</p>`)}
      ${report.split_from?.map((half) => html`
        <p class="other-half muted">${t("Anderer Teil:")} <a href=${reportURL(half)}>${timeSince(half.start, report.start)} ${titleOf(half)}</a></p>`)}
      <${Tools} report=${report} />
    </section>
    <${Trips} report=${report} />
    ${lanes.length > 0 && html`<section id="course" class="card"><h2>${t("Zeitleiste")}</h2><${Timeline} review=${{ now_ms, from_ms: 0, lanes, alarms }} /></section>`}
    <${Messages} report=${report} />
    <section id="remarks" class="card ${notes ? "" : "blank"}"><h2>${t("Lage, Maßnahmen, Bemerkungen")}</h2><p id="remarks-text">${notes}</p></section>
    <${Corrections} report=${report} />
    <footer class="paper">
      <div class="signatures"><p>${t("Ort, Datum")}</p><p>${t("Einsatzleiter")}</p><p>${t("Wehrführer")}</p></div>
      <p id="printed">${t("Aus dem Funkverkehr erstellt mit fmsd, Stand {}.", `${fullDate(now_ms)} ${zonedHourMinute(now_ms)}`)}</p>
    </footer>`;
}

const blank = html`<span class="blank">${gap}</span>`;

/** @param {{label: string, wide?: boolean, value: Children, typed?: unknown, children?: Children}} props The children follow the value. */
const Fact = ({ label, wide, value, typed, children }) => html`
  <div class=${wide ? "half" : ""}><dt>${label}</dt><dd>${value && typed ? html`<${Typed}>${value}<//>` : value || blank}${children}</dd></div>`;

/** @param {{report: FullReport}} props */
function Head({ report }) {
  const { start: began, end, duration_s, people, text } = report;
  const kind = report.exercise ? t("Übungsbericht") : report.test ? t("Probealarm") : t("Einsatzbericht");
  useLayoutEffect(() => void (document.title = `${kind} ${shortDate(began)} ${zonedHourMinute(began)} · ${brigade}`)); // the name of the PDF
  const isTyped = (/** @type {"keyword" | "place"} */ field) => report.corrections?.some((c) => c.kind === field && c.text && c.text === report[field]);
  return html`
    <div class="masthead">
      <div><p id="kind">${[fullDate(began), ...report.groups].join(" · ")}</p><h2 id="headline">${kind}${report.void && ` (${t("entfällt")})`}</h2></div>
      <p id="number"><span>${t("Einsatznummer")}</span>${report.number ? html`<${Typed}>${report.number}<//>` : (report.dispatch_number ?? blank)}</p>
    </div>
    <dl id="facts">
      <${Fact} wide label=${t("Stichwort")} value=${report.keyword ?? report.stichwort} typed=${isTyped("keyword")} />
      <${Fact} wide label=${t("Einsatzort")} value=${report.place} typed=${isTyped("place")} />
      <${Fact} label=${report.loops.length || report.typed_alarm ? t("Alarm") : t("Beginn")} value=${timeSince(began, began)} typed=${report.typed_alarm} />
      <${Fact} label=${t("Ende")} value=${end ? timeSince(end, began) : report.open && t("läuft")} typed=${report.typed_end}>
        ${report.end_doubtful && html`<small class="warn"> ${t("zweifelhaft")}</small>`}
      <//>
      <${Fact} label=${t("Dauer")} value=${duration_s !== undefined && `${stopwatch(duration_s)} ${duration_s < 3600 ? "min" : "h"}`} />
      <${Fact} label=${t("Einsatzkräfte")} value=${people && (report.all_crews ? people : t("mindestens {}", people))} />
      <${Fact} wide typed label=${t("Einsatzleiter")} value=${report.leader} />
      <${Fact} wide label=${t("Einsatztext")} value=${text && html`<span class="quoted">${wordsOf({ ...report, text })}</span>`} />
    </dl>`;
}

/** @param {{report: FullReport}} props */
function Tools({ report }) {
  const times = [report.start, report.end ?? []].flat().map(Date.parse).concat(lanesOf(report).flatMap((lane) => lane.marks.map((mark) => mark.at_ms)));
  const [from, to] = [Math.min(...times) - minuteMs, Math.max(...times) + 3 * minuteMs].map((ms) => new Date(ms).toISOString());
  const id = [...report.loops, ...report.turnouts, ...(report.removed ?? [])].flatMap((part) => part.id || []).join(",");
  const hasTwoParts = report.calls.length + report.turnouts.filter((trip) => !trip.added).length > 1;
  return html`
    <div class="tools actions">
      <${Button} id="fill-in" class="primary" onClick=${fillIn}>${t("Bericht ausfüllen")}<//>
      <${Unsaved} about="sheet" />
      <${Print} />
      <${Button} id="join" onClick=${() => join(report)}>${t("Zusammenführen")}<//>
      ${hasTwoParts && html`<${Button} id="split" onClick=${() => split(report)}>${t("Teilen")}<//>`}
      <a id="traffic" href="review?${new URLSearchParams({ from, to, id })}">${t("Funkverkehr")}</a>
    </div>`;
}

/** @param {{report: FullReport}} props */
function Messages({ report: { start: began, calls, texts = [], announcements = [], turnouts } }) {
  /** @type {(text: {time: string, text: string}, to: {id: string}[]) => {time: string, label: string, content: Children}} */
  const textLine = (text, to) => ({
    time: text.time, label: t("Text"),
    content: html`<span class="quoted">${wordsOf(text)}</span><small class="muted"> ${t("an")} ${to.map((one, i) => html`${i > 0 && ", "}<${Name} of=${one} />`)}</small>`,
  });
  const lines = [
    ...calls.map(({ time, test, loops: [loop] }) => ({
      time, label: test ? t("Probealarm") : t("Alarm"),
      content: html`${loopName(loop)}<small class="muted"> ${loop.id}${loop.signal && ` · ${signalName(loop.signal)}`}</small>`,
    })),
    ...texts.map((text) => textLine(text, text.to)),
    ...turnouts.flatMap((trip) => (trip.texts ?? []).filter(({ text }) => text && !texts.some((known) => known.text === text)).map((text) => textLine(text, [trip]))),
    ...announcements.map(({ time, url, seconds }) => ({ time, label: t("Durchsage"), content: html`${Math.round(seconds)} s<${Player} url=${url} />` })),
  ].sort((a, b) => Date.parse(a.time) - Date.parse(b.time));
  return lines.length > 0 && html`
    <section id="said" class="card">
      <h2>${t("Alarmierung und Texte")}</h2>
      <ul id="messages">${lines.map(({ time, label, content }) => html`
        <li><span class="when">${timeSince(time, began)}</span><span class="muted">${label}</span><div>${content}</div></li>`)}
      </ul>
    </section>`;
}

start(ReportPage);
