// The turnouts of the sheet of times, under their incidents.

import { Button, html, Link } from "../kit/ui.js";
import { isGuessed, loopName } from "../lib/describe.js";
import { fullDate, timeOfDay } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { signalName } from "../lib/kinds.js";
import { choose, period } from "./inquiry.js";
import { duration, gap, Legend, Name, otherDay, Player, reportURL, Status, timeSince, wordsOf } from "./parts.js";
import { steps } from "./steps.js";

/** @import { Report, Trip } from "./types.js" */

const marginMs = 60_000;
const statuses = steps.slice(1);

/** @type {["to_departure_s" | "travel_s" | "to_arrival_s" | "on_scene_s" | "total_s", string][]} */
const durations = [
  ["to_departure_s", t("Ausrückzeit")], ["travel_s", t("Anfahrt")], ["to_arrival_s", t("Eintreffzeit")], ["on_scene_s", t("Vor Ort")], ["total_s", t("Gesamt")],
];
const columnCount = statuses.length + durations.length + 2;

/** @type {Record<string, [string, string]>} */
const links = {
  group: [t("Gruppe"), t("Fahrzeug und Schleife stehen in derselben Gruppe der Listen.")],
  text: [t("Kurztext"), t("Das Fahrzeug bekam den Text dieses Einsatzes.")],
  time: [t("nur zeitlich"), t("Nur vermutet: Der Alarm kam kurz vor der Fahrt. Er kann auch anderen gegolten haben.")],
  ambiguous: [t("mehrdeutig"), t("Mehrere Alarme passen, deshalb ist keiner zugeordnet.")],
  none: [t("kein Alarm"), t("In den 15 Minuten vor der Fahrt wurde kein passender Alarm gehört.")],
};

/** @param {{incidents: Report[]}} props */
export function Turnouts({ incidents }) {
  const turnouts = incidents.flatMap((incident) => incident.turnouts);
  const notes = [
    [gap, t("Nicht gehört. Fehlende Zeiten werden nie geschätzt.")],
    [t("Zeiten"), t("Ausrückzeit: Alarm bis 3. Anfahrt: 3 bis 4. Eintreffzeit: Alarm bis 4. Vor Ort: 4 bis 7 oder 1. Gesamt: Alarm bis 1 oder 2, mit * ab Status 3.")],
    incidents.some((incident) => incident.end_doubtful) && [t("zweifelhaft"), t("Der letzte Status wurde wohl vergessen, und zählt für keine Dauer.")],
    [t("Zuordnung"), t("Der Funk sagt nicht, welches Fahrzeug zu welchem Alarm fährt. So wurde zugeordnet:")],
    ...Object.entries(links).map(([link, note]) => turnouts.some((turnout) => turnout.link === link) && note),
    turnouts.some((turnout) => isGuessed(turnout.name_source)) && ["?", t("Name vermutet")],
  ];
  return html`
    <section class="card">
      <h2>${t("Einsatzfahrten")}</h2>
      <div class="scrolls">
        <table id="turnouts">
          <thead><tr>
            <th>${t("Fahrzeug")}</th>
            ${statuses.map(({ status, label }) => html`<th><${Status} status=${status} />${label}</th>`)}
            ${durations.map(([, label]) => html`<th class="number">${label}</th>`)}
            <th>${t("Zuordnung")}</th>
          </tr></thead>
          ${incidents.map((incident) => html`
            <tbody key=${incident.uid}>
              <${Heading} incident=${incident} />
              ${incident.turnouts.map((turnout) => html`<${Row} turnout=${turnout} incident=${incident} />`)}
            </tbody>`)}
          ${incidents.length === 0 && html`<tbody><tr><td class="muted" colspan=${columnCount}>${t("Keine Einsatzfahrt in diesem Zeitraum.")}</td></tr></tbody>`}
        </table>
      </div>
      ${turnouts.length > 0 && html`<${Legend} notes=${notes} />`}
    </section>`;
}

/** @param {{incident: Report}} props */
function Heading({ incident }) {
  const { start, end, end_doubtful, loops, test, turnouts, text, texts = [], announcements = [] } = incident;
  const last = Math.max(Date.parse(start), ...turnouts.flatMap((turnout) => statuses.flatMap(({ step }) => turnout[step] ?? [])).map(Date.parse));
  const alarmed = loops.length > 0;
  const focus = () => choose({ ...period(Date.parse(start) - marginMs, last + marginMs), ids: (alarmed ? loops : turnouts).map(({ id }) => id) });
  const remarks = [
    ...new Set(loops.map((loop) => loop.signal && signalName(loop.signal))),
    !test && turnouts.length === 0 && t("keine Fahrt zugeordnet"),
    end && t("Ende {}", timeSince(end, start)),
  ];
  return html`
    <tr class="incident"><td colspan=${columnCount}>
      <${Link} href=${reportURL(incident)}>${t("Bericht")}<//>
      ${turnouts.length > 0 && html`<${Button} onClick=${focus}>${t("Nur diesen Einsatz")}<//>`}
      ${alarmed && html`<span class="badge ${test ? "plain" : "alarm"}">${test ? t("Probealarm") : t("Alarm")}</span>`}
      <strong> ${fullDate(start)} ${timeOfDay(start)} · ${alarmed ? loops.map(loopName).join(" + ") : t("Ohne zugeordneten Alarm")}</strong>
      <span class="muted">${remarks.map((remark) => remark && ` · ${remark}`)}</span>
      ${end_doubtful && html`<span class="warn"> ${t("zweifelhaft")}</span>`}
      ${texts.map((one) => html`<p class="kurztext">${one.text !== text && html`<span>${t("an")} <${Name} of=${one.to[0]} />: </span>`}${wordsOf(one)}</p>`)}
      ${announcements.map(({ url }) => html`<${Player} key=${url} url=${url} />`)}
    </td></tr>`;
}

/** @param {{turnout: Trip, incident: Report}} props */
function Row({ turnout, incident }) {
  const doubtful = turnout.end_doubtful && (turnout.status_1 ? "status_1" : "status_2");
  const [name, reason] = links[turnout.link];
  // A vehicle counts from its own station's loop, which need not be the alarm's first.
  const laterLoop = turnout.alarm && turnout.alarm !== incident.start && ` ${t("ab {}", timeOfDay(turnout.alarm))}`;
  const candidates = turnout.link === "ambiguous" && `: ${[...new Set(turnout.loops?.map(loopName))].join(" / ")}`;
  const ownTexts = (turnout.texts ?? []).filter(({ text }) => text && !incident.texts?.some((known) => known.text === text));
  const startsAtThree = turnout.total_s !== undefined && !turnout.alarm;
  return html`
    <tr class="turnout">
      <td><${Name} of=${turnout} /> <small class="muted">${turnout.vehicle_type}</small>${ownTexts.map((text) => html`<p class="kurztext">${wordsOf(text)}</p>`)}</td>
      ${statuses.map(({ step }) => {
        const time = turnout[step];
        if (!time) return html`<td class="muted">${gap}</td>`;
        return html`<td class="when">${timeOfDay(time)} <small class="muted">${otherDay(time, incident.start)}</small>${step === doubtful && html`<small class="warn"> ${t("zweifelhaft")}</small>`}</td>`;
      })}
      ${durations.map(([field]) => html`
        <td class="number duration ${turnout[field] === undefined ? "muted" : ""}">${duration(turnout[field])}${field === "total_s" && startsAtThree && html`<sup>*</sup>`}</td>`)}
      <td class="link" title=${reason}><span class=${candidates ? "warn" : ""}>${name}</span><small class="muted">${laterLoop}${candidates}</small></td>
    </tr>`;
}
