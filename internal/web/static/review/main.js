// The sheet of times: reads the inquiry from the address, asks the daemon, and draws what was heard.

import { get } from "../lib/api.js";
import { byId, el } from "../lib/dom.js";
import { eventRow } from "../lib/eventrow.js";
import { decibels, fullDate, stopwatch, zonedHourMinute } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { choiceName, choose, currentInquiry, isLoop, offer, paramsOf, period, showForm, startForm } from "./form.js";
import { showError, startReview } from "./parts.js";
import { showTimeline } from "./timeline.js";
import { showTurnouts } from "./turnouts.js";

/** @import { Event, Review } from "../lib/types.js" */
/** @import { Inquiry } from "./form.js" */

const pageSize = 500;
const everything = /** @type {HTMLInputElement} */ (byId("everything"));

// Counts the inquiries, so that a slow answer to an earlier one is dropped.
let round = 0;
let eventParams = new URLSearchParams();

async function load() {
  const mine = ++round;
  const inquiry = currentInquiry();
  document.body.ariaBusy = "true";
  try {
    /** @type {Review} */
    const review = await get("ui/review", paramsOf(inquiry));
    const params = eventParamsOf(inquiry, review);
    const events = await getEvents(params, 0);
    if (mine !== round) return;
    eventParams = params;
    showForm(inquiry, review);
    offerExports(paramsOf({ ...inquiry, from: params.get("from") ?? "" }), params);
    showHeading(inquiry, review);
    showTimeline(review, (from, to) => choose(period(from, to)));
    showTurnouts(review);
    byId("events").replaceChildren();
    appendEvents(events);
    showError(undefined);
  } catch (error) {
    if (mine !== round) return;
    showForm(inquiry);
    offerExports(paramsOf(inquiry), paramsOf(inquiry)); // what is too much for the page is not for a file
    showError(error);
  }
  document.body.ariaBusy = "false";
}

/**
 * The table shows the traffic of a chosen loop together with that of the vehicles that answered it.
 * @param {Inquiry} inquiry
 * @param {Review} review
 */
function eventParamsOf(inquiry, review) {
  const ids = inquiry.ids.some(isLoop) ? [...new Set([...inquiry.ids, ...review.lanes.map((lane) => lane.id)])] : inquiry.ids;
  const params = paramsOf({ ...inquiry, ids, from: new Date(review.from_ms).toISOString() });
  if (everything.checked) params.set("repeats", "1");
  else params.set("type", "status,instruction,text,data,alarm,signal");
  return params;
}

/**
 * Asks for one more than a page, to learn whether there is another.
 * @param {URLSearchParams} params
 * @param {number} offset
 * @returns {Promise<Event[]>}
 */
const getEvents = (params, offset) => get("api/events", { ...Object.fromEntries(params), renamed: "1", limit: `${pageSize + 1}`, offset: `${offset}` });

/** @param {Event[]} events */
function appendEvents(events) {
  byId("events").append(...events.slice(0, pageSize).map((e) => eventRow(e, el("td", "number muted", decibels(e.snr_db)))));
  byId("more").hidden = events.length <= pageSize;
}

async function loadMore() {
  const mine = round;
  byId("more").hidden = true;
  const events = await getEvents(eventParams, byId("events").children.length);
  if (mine === round) appendEvents(events);
}

/**
 * @param {Inquiry} inquiry
 * @param {Review} review
 */
function showHeading(inquiry, review) {
  const moment = (/** @type {number} */ ms) => `${fullDate(ms)} ${zonedHourMinute(ms)}`;
  byId("scope").textContent = [
    t("{} bis {}", moment(review.from_ms), moment(review.to_ms ?? review.now_ms)),
    inquiry.ids.map(choiceName).join(" + "),
    inquiry.text && t("Kurztext enthält „{}“", inquiry.text),
  ].filter(Boolean).join(" · ");

  const turnouts = review.incidents.flatMap((incident) => incident.turnouts);
  const figures = [
    [String(review.incidents.filter((incident) => !incident.test).length), t("Einsätze")],
    [String(turnouts.length), t("Einsatzfahrten")],
    [median(turnouts.map((turnout) => turnout.to_departure_s)), t("Ausrückzeit (Median)")],
    [median(turnouts.map((turnout) => turnout.travel_s)), t("Anfahrt (Median)")],
  ];
  byId("figures").replaceChildren(...figures.map(([value, label]) => el("li", "", el("strong", "", value), label)));
}

/**
 * @param {URLSearchParams} turnouts
 * @param {URLSearchParams} events
 */
function offerExports(turnouts, events) {
  byId("turnouts-csv").setAttribute("href", `api/turnouts.csv?${turnouts}`);
  byId("events-csv").setAttribute("href", `api/events.csv?${events}`);
}

/** @param {(number | undefined)[]} durations Gaps do not count. */
function median(durations) {
  const known = durations.flatMap((seconds) => seconds ?? []).sort((a, b) => a - b);
  return known.length ? stopwatch((known[(known.length - 1) >> 1] + known[known.length >> 1]) / 2) : "–";
}

startReview();
startForm(load);
everything.addEventListener("change", load);
byId("load-more").addEventListener("click", () => loadMore().catch(showError));
// Without the choices the form still offers what the report holds, and load reports a lost connection.
get("ui/choices").then(offer, () => {}).then(load);
