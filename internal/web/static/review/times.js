// The sheet of times: reads the inquiry from the address, asks the daemon, and draws what was heard.

import { Button, html, useLayoutEffect, useRef, useState } from "../kit/ui.js";
import { get } from "../lib/api.js";
import { eventRow } from "../lib/eventrow.js";
import { decibels, fullDate, zonedHourMinute } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { choiceName, Choices, choose, currentInquiry, isLoop, offer, paramsOf, period } from "./inquiry.js";
import { Page, start, useAnswer } from "./page.js";
import { duration } from "./parts.js";
import { Timeline } from "./timeline.js";
import { Turnouts } from "./turnouts.js";

/** @import { Event } from "../lib/types.js" */
/** @import { Inquiry } from "./inquiry.js" */
/** @import { Review } from "./types.js" */

const portion = 500;

// Without the choices the form still offers what the sheet holds, and load reports a lost connection.
const offered = get("ui/choices").then(offer, () => {});

/** @param {boolean} everything also acknowledgements and repeats */
async function load(everything) {
  const inquiry = currentInquiry();
  await offered;
  /** @type {Review} */
  const review = await get("ui/review", paramsOf(inquiry));
  offer([...review.lanes, ...review.alarms.flatMap((alarm) => alarm.loops)].map(({ id, name }) => ({ id, name })));

  // The table shows the traffic of a chosen loop together with that of the vehicles that answered it.
  const ids = inquiry.ids.some(isLoop) ? [...new Set([...inquiry.ids, ...review.lanes.map((lane) => lane.id)])] : inquiry.ids;
  const eventParams = paramsOf({ ...inquiry, ids, from: new Date(review.from_ms).toISOString() });
  if (everything) eventParams.set("repeats", "1");
  else eventParams.set("type", "status,instruction,text,data,alarm,signal");
  return { inquiry, review, eventParams, clockAheadMs: review.now_ms - Date.now(), events: await getEvents(eventParams, 0) };
}

/**
 * Asks for one more than a portion, to learn whether there is another.
 * @param {URLSearchParams} params
 * @param {number} offset
 * @returns {Promise<Event[]>}
 */
const getEvents = (params, offset) => get("api/events", { ...Object.fromEntries(params), renamed: "1", limit: `${portion + 1}`, offset: `${offset}` });

function Sheet() {
  const [everything, setEverything] = useState(false);
  const { answer, error } = useAnswer(() => load(everything), everything);
  return html`
    <${Page} tab="times" error=${error} filter=${html`<${Choices} ...${error ? {} : answer} />`}>${answer && html`
      <${Heading} ...${answer} />
      <section class="card">
        <h2>${t("Zeitleiste")} <small class="hint">${t("Zum Vergrößern einen Bereich aufziehen")}</small></h2>
        <${Timeline} review=${answer.review} zoom=${(/** @type {number} */ from, /** @type {number} */ to) => choose(period(from, to))} />
      </section>
      <${Turnouts} incidents=${answer.review.incidents} />
      <section id="traffic" class="card">
        <h2>${t("Funkverkehr")}
          <label class="hint"><input id="everything" type="checkbox" checked=${everything} onChange=${() => setEverything(!everything)} /> <span>${t("auch Quittungen und Wiederholungen")}</span></label>
        </h2>
        <${Events} key=${answer} first=${answer.events} params=${answer.eventParams} />
      </section>`}
    <//>`;
}

/** @param {{inquiry: Inquiry, review: Review}} props */
function Heading({ inquiry, review: { from_ms, to_ms, now_ms, figures } }) {
  const moment = (/** @type {number} */ ms) => `${fullDate(ms)} ${zonedHourMinute(ms)}`;
  const scope = [
    t("{} bis {}", moment(from_ms), moment(to_ms ?? now_ms)),
    inquiry.ids.map(choiceName).join(" + "),
    inquiry.text && t("Kurztext enthält „{}“", inquiry.text),
  ];
  const shown = [
    [figures.incidents, t("Einsätze")],
    [figures.trips, t("Einsatzfahrten")],
    [duration(figures.to_departure_s), t("Ausrückzeit (Median)")],
    [duration(figures.travel_s), t("Anfahrt (Median)")],
    [duration(figures.to_arrival_s), t("Eintreffzeit (Median)")],
  ];
  return html`
    <section class="heading">
      <div><h2>${t("Zeiten, wie gehört")}</h2><p id="scope">${scope.filter(Boolean).join(" · ")}</p></div>
      <ul id="figures">${shown.map(([value, label]) => html`<li><strong>${value}</strong>${label}</li>`)}</ul>
    </section>`;
}

/** @param {{first: Event[], params: URLSearchParams}} props */
function Events({ first, params }) {
  const [portions, setPortions] = useState([first]);
  const [problem, setProblem] = useState("");
  // The rows are those of the reception's page, which draws without the kit.
  const body = useRef(/** @type {HTMLElement | null} */ (null));
  useLayoutEffect(() => {
    const signal = (/** @type {Event} */ e) => Object.assign(document.createElement("td"), { className: "number muted", textContent: decibels(e.snr_db) });
    body.current?.append(...(portions.at(-1) ?? []).slice(0, portion).map((e) => eventRow(e, signal(e))));
  }, [portions.length]);
  const loadMore = () => getEvents(params, portions.length * portion).then(
    (events) => setPortions((known) => (known === portions ? [...known, events] : known)), (error) => setProblem(error.message));
  return html`
    <div class="scrolls">
      <table class="events">
        <thead><tr>
          <th>${t("Zeit")}</th><th>${t("Fahrzeug oder Schleife")}</th><th>${t("Kennung")}</th>
          <th>${t("Meldung")}</th><th class="number">${t("Signal")}</th><th>${t("Gehört von")}</th>
        </tr></thead>
        <tbody id="events" ref=${body} />
      </table>
    </div>
    ${portions.at(-1)?.[portion] && html`
      <p id="more">${t("Die Liste ist hier nicht zu Ende.")} <${Button} id="load-more" onClick=${loadMore}>${t("Weitere laden")}<//> <span class="bad" role="alert">${problem}</span></p>`}`;
}

start(Sheet);
