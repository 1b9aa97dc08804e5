// Small parts and words that several of the review's pages show.

import { html, useState } from "../kit/ui.js";
import { isGuessed, loopName, oneLine } from "../lib/describe.js";
import { fullDate, shortDate, stopwatch, timeOfDay, twoDigits } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { kindOf } from "../lib/kinds.js";

/** @import { Children } from "../kit/ui.js" */
/** @import { Report } from "./types.js" */

export const gap = "–";

/** @param {{of: {id: string, name?: string, name_source?: string}}} props A vehicle or a loop. */
export const Name = ({ of }) => (kindOf(of)?.loop
  ? html`<span class="name">${loopName(of)}</span>`
  : html`<span class=${isGuessed(of.name_source) ? "name guessed" : "name"}>${of.name || of.id}</span>`);

/** @param {{status?: string}} props With a blank after it. */
export const Status = ({ status }) => status && html`<span class="badge" data-status=${status}>${status}</span>${" "}`;

/** @param {{children?: Children}} props Marks what a person has entered, so that it shows without colour too. */
export const Typed = ({ children }) => html`<span class="typed">${children}<sup>${t("K")}</sup></span>`;

/** @param {{notes: ([Children, string] | false | undefined)[]}} props Terms with their meanings. */
export const Legend = ({ notes }) => html`<ul id="notes" class="muted">${notes.map((note) => note && html`<li><strong>${note[0]}</strong><span>${note[1]}</span></li>`)}</ul>`;

/** @param {{url: string}} props */
export function Player({ url }) {
  const [isMissing, setMissing] = useState(false);
  if (isMissing) return html`<p class="muted">${t("Die Durchsage ist hier nicht gespeichert.")}</p>`;
  return html`<audio controls preload="none" aria-label=${t("Durchsage")} src="api/announcements/${url.split("/").at(-1)}" onError=${() => setMissing(true)} />`;
}

/** @param {{uid: string}} report */
export const reportURL = ({ uid }) => `report?${new URLSearchParams({ uid })}`;

/** @param {number | undefined} seconds */
export const duration = (seconds) => (seconds === undefined ? gap : stopwatch(seconds));

/** @param {{text: string, incomplete?: boolean}} text */
export const wordsOf = ({ text, incomplete }) => oneLine(text) + (incomplete ? ` (${t("unvollständig")})` : "");

/** @type {(time: string, start: string) => string} A time's date, if that is not the day on which something began. */
export const otherDay = (time, start) => (fullDate(time) === fullDate(start) ? "" : shortDate(time));

/** @type {(time: string, start: string) => string} */
export const timeSince = (time, start) => `${otherDay(time, start)} ${timeOfDay(time)}`.trim();

/**
 * A local date and time as an input takes it: 2026-03-07T14:05:09.
 * @param {number} ms
 */
export function localInput(ms) {
  if (Number.isNaN(ms)) return "";
  const d = new Date(ms);
  return `${d.getFullYear()}-${[d.getMonth() + 1, d.getDate()].map(twoDigits).join("-")}T${[d.getHours(), d.getMinutes(), d.getSeconds()].map(twoDigits).join(":")}`;
}

/** @param {number} ms As the daemon writes a time in whole seconds. */
export const isoTime = (ms) => new Date(ms).toISOString().replace(".000", "");

/**
 * What to call an incident in one line.
 * @param {Report} report
 */
export function titleOf({ keyword, place, text, incomplete, loops }) {
  const heard = text && wordsOf({ text, incomplete });
  if (keyword && (place || !text?.includes(keyword))) return [keyword, place].filter(Boolean).join(" · ");
  return heard || place || loops.map(loopName).join(" + ") || t("Ohne zugeordneten Alarm");
}
