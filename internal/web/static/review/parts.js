// What the review's pages share.

import { byId, el } from "../lib/dom.js";
import { loopName, oneLine } from "../lib/describe.js";
import { fullDate, shortDate, timeOfDay, twoDigits } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { startPage } from "../lib/page.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { GroupChoice, Report } from "./types.js" */

export const gap = "–";

export function startReview() {
  startPage("review", "auto");
  document.getElementById("print")?.addEventListener("click", () => print());
  // The colours that somebody has chosen go along to the next page.
  addEventListener("click", ({ target }) => {
    const link = target instanceof Element && target.closest("main a:not([download])");
    const theme = new URLSearchParams(location.search).get("theme");
    if (!theme || !(link instanceof HTMLAnchorElement)) return;
    const url = new URL(link.href);
    url.searchParams.set("theme", theme);
    link.href = url.href;
  });
}

/** @param {unknown} error Without one, the page's content shows. */
export function showError(error) {
  byId("error").textContent = error instanceof Error ? error.message : "";
  byId("error").hidden = !error;
  byId("report").hidden = Boolean(error);
}

let round = 0;

/**
 * Draws an answer, unless another question was asked meanwhile.
 * @template T
 * @param {Promise<T>} answer
 * @param {(answer: T) => void} draw
 */
export async function showLatest(answer, draw) {
  const mine = ++round;
  document.body.ariaBusy = "true";
  try {
    const value = await answer;
    if (mine !== round) return;
    draw(value);
    showError(undefined);
  } catch (error) {
    if (mine !== round) return;
    showError(error);
  }
  document.body.ariaBusy = "false";
}

/**
 * Changes the address. No values take a parameter out.
 * @param {Record<string, string[]>} changes
 */
export function setAddress(changes) {
  const params = new URLSearchParams(location.search);
  for (const [name, values] of Object.entries(changes)) {
    params.delete(name);
    for (const value of values) params.append(name, value);
  }
  history.pushState(null, "", `?${params}`);
}

/** @param {string} name */
export const control = (name) => /** @type {HTMLInputElement} */ (byId("form").querySelector(`[name="${name}"]`));

/**
 * Fills the form's menu of groups. Each value is what the address gets, as JSON.
 * @param {GroupChoice} choice
 */
export function showGroups({ groups, our_groups, all_groups }) {
  const lists = [our_groups ?? [], [""], groups ?? [], ...(all_groups ?? []).map((group) => [group])].filter((list) => list.length);
  const options = new Map(lists.map((list) => [JSON.stringify(list), list.join(" + ") || t("Alle")]));
  const menu = control("group");
  const shown = [...menu.querySelectorAll("option")].map(({ value }) => value);
  // Replacing the options closes the menu under the user's hand.
  if (shown.join() !== [...options.keys()].join()) menu.replaceChildren(...[...options].map(([value, label]) => new Option(label, value)));
  menu.value = JSON.stringify(groups?.length ? groups : [""]);
}

/**
 * @param {string} label
 * @param {() => void} action
 * @param {string} [className]
 */
export const button = (label, action, className) => Object.assign(el("button", className, label), { type: "button", onclick: action });

/**
 * @param {string} uid
 * @param {string} className
 * @param {...Child} children
 */
export const reportLink = (uid, className, ...children) => Object.assign(el("a", className, ...children), { href: `report?${new URLSearchParams({ uid })}` });

/**
 * A line of a legend.
 * @param {Child} term
 * @param {string} meaning
 */
export const note = (term, meaning) => el("li", "", el("strong", "", term), el("span", "", meaning));

/** @param {{text: string, incomplete?: boolean}} text */
export const wordsOf = ({ text, incomplete }) => oneLine(text) + (incomplete ? ` (${t("unvollständig")})` : "");

/** @param {string} url */
export function player(url) {
  const audio = Object.assign(el("audio"), { controls: true, preload: "none", ariaLabel: t("Durchsage"), src: `api/announcements/${url.split("/").at(-1)}` });
  audio.onerror = () => audio.replaceWith(el("p", "muted", t("Die Durchsage ist hier nicht gespeichert.")));
  return audio;
}

/**
 * A time of day, with its date if that is not the day on which something began.
 * @param {string} time
 * @param {string} start
 */
export const timeSince = (time, start) => (fullDate(time) === fullDate(start) ? "" : `${shortDate(time)} `) + timeOfDay(time);

/**
 * A local date and time as an input takes it: 2026-03-07T14:05:09.
 * @param {number} ms
 */
export function localInput(ms) {
  if (Number.isNaN(ms)) return "";
  const d = new Date(ms);
  return `${d.getFullYear()}-${[d.getMonth() + 1, d.getDate()].map(twoDigits).join("-")}T${[d.getHours(), d.getMinutes(), d.getSeconds()].map(twoDigits).join(":")}`;
}

/**
 * What to call an incident in one line.
 * @param {Report} report
 */
export function titleOf({ keyword, place, text, incomplete, loops }) {
  const heard = text && wordsOf({ text, incomplete });
  if (keyword && (place || !text?.includes(keyword))) return [keyword, place].filter(Boolean).join(" · ");
  return heard || place || loops.map(loopName).join(" + ") || t("Ohne zugeordneten Alarm");
}
