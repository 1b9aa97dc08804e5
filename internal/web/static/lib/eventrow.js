// An event as a row of a table.

import { el, row } from "./dom.js";
import { badgeOf, meaningOf, nameOf, tagsOf } from "./describe.js";
import { decibels, shortDate, timeOfDay } from "./format.js";

/** @import { Event } from "./types.js" */

// All of the demo's traffic is marked as a test, and is shown as if it were not.
const demo = "demo" in document.documentElement.dataset;

/**
 * @param {Event} event
 * @param {HTMLTableCellElement} signal How the page shows the signal's quality.
 */
export function eventRow(event, signal) {
  const e = { ...event, test: event.test && !demo };
  const hearers = e.heard_by?.map((h) => `${h.receiver} (${decibels(h.snr_db)})`).join(", ");
  const line = row(
    el("td", "when", el("span", "muted", shortDate(e.time)), " ", timeOfDay(e.time)),
    nameOf(e),
    el("td", "muted", e.id),
    el("td", "meaning", badgeOf(e), " ", meaningOf(e), ...tagsOf(e)),
    signal,
    el("td", "muted", hearers ?? e.receiver),
  );
  line.classList.toggle("muted", e.repeat || e.type === "ack" || e.type === "talk");
  return line;
}
