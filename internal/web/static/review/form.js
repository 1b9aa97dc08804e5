// The form. What it has chosen lives in the address, so that a report can be bookmarked and passed on.

import { byId, el } from "../lib/dom.js";
import { loopName } from "../lib/describe.js";
import { t } from "../lib/i18n.js";
import { kindOf } from "../lib/kinds.js";
import { button, localInput } from "./parts.js";

/** @import { Choice, Review } from "../lib/types.js" */
/** @typedef {{from: string, to: string, ids: string[], text: string}} Inquiry Empty times mean the last day, and now. */

const hourMs = 3600_000;

const field = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (byId(id));

/** @type {Map<string, Choice>} */
const choices = new Map();
// The daemon's clock dated the log, so "today" is its today.
let clockAheadMs = 0;
let onChange = () => {};

/** @param {string} id */
export const isLoop = (id) => Boolean(kindOf({ id })?.loop);

/** @param {string} id */
export const choiceName = (id) => (isLoop(id) ? loopName(choices.get(id) ?? { id }) : (choices.get(id)?.name ?? id));

/** @returns {Inquiry} */
export function currentInquiry() {
  const params = new URLSearchParams(location.search);
  const ids = params.getAll("id").flatMap((list) => list.toUpperCase().split(",")).filter(Boolean);
  return { from: params.get("from") ?? "", to: params.get("to") ?? "", ids, text: params.get("text") ?? "" };
}

/** @param {Inquiry} inquiry */
export function paramsOf({ from, to, ids, text }) {
  return new URLSearchParams(Object.entries({ from, to, id: ids.join(","), text }).filter(([, value]) => value));
}

/** @param {Partial<Inquiry>} change */
export function choose(change) {
  const params = paramsOf({ ...currentInquiry(), ...change });
  const theme = new URLSearchParams(location.search).get("theme");
  if (theme) params.set("theme", theme);
  params.set("view", "times");
  history.pushState(null, "", `?${params}`);
  onChange();
}

/**
 * A period in whole minutes, as the form can show it.
 * @param {number} fromMs
 * @param {number} [toMs]
 */
export function period(fromMs, toMs) {
  const iso = (/** @type {number} */ minutes) => new Date(minutes * 60_000).toISOString().replace(".000", "");
  return { from: iso(Math.floor(fromMs / 60_000)), to: toMs ? iso(Math.ceil(toMs / 60_000)) : "" };
}

/** @param {() => void} changed Called whenever the address holds a new inquiry. */
export function startForm(changed) {
  onChange = changed;
  addEventListener("popstate", changed);

  const typed = () => ({ ...period(Date.parse(field("from").value), Date.parse(field("to").value)), text: field("text").value.trim() });
  byId("form").addEventListener("submit", (event) => {
    event.preventDefault();
    choose(typed());
  });
  for (const select of [field("vehicles"), field("loops")]) {
    select.addEventListener("change", () => {
      const ids = [...new Set([...currentInquiry().ids, ...select.value.split(",")])];
      choose({ ...(field("from").value && typed()), ids });
    });
  }

  const now = () => Date.now() + clockAheadMs;
  const midnight = (/** @type {number} */ daysAgo) => new Date(now()).setHours(-24 * daysAgo, 0, 0, 0);
  /** @type {[string, () => Partial<Inquiry>][]} */
  const periods = [
    [t("3 Stunden"), () => period(now() - 3 * hourMs)],
    [t("24 Stunden"), () => period(now() - 24 * hourMs)],
    [t("Heute"), () => period(midnight(0))],
    [t("Gestern"), () => period(midnight(1), midnight(0))],
    [t("7 Tage"), () => period(midnight(7))],
    [t("30 Tage"), () => period(midnight(30))],
  ];
  byId("periods").append(...periods.map(([label, change]) => button(label, () => choose(change()))));
}

/** @param {Choice[]} offered */
export function offer(offered) {
  for (const choice of offered) if (!choices.has(choice.id)) choices.set(choice.id, choice);
}

/**
 * @param {Inquiry} inquiry
 * @param {Review} [review] Missing where the inquiry was refused.
 */
export function showForm(inquiry, review) {
  if (review) {
    clockAheadMs = review.now_ms - Date.now();
    offer([...review.lanes, ...review.alarms.flatMap((alarm) => alarm.loops)].map(({ id, name }) => ({ id, name })));
  }
  field("from").value = localInput(review?.from_ms ?? Date.parse(inquiry.from)).slice(0, 16);
  field("to").value = localInput(review?.to_ms ?? Date.parse(inquiry.to)).slice(0, 16);
  field("text").value = inquiry.text;
  fillSelect(byId("vehicles"), [...choices.values()].filter((c) => !isLoop(c.id)), inquiry.ids);
  fillSelect(byId("loops"), [...choices.values()].filter((c) => isLoop(c.id)), inquiry.ids);
  byId("chosen").replaceChildren(...inquiry.ids.map((id) =>
    button(`${choiceName(id)} ×`, () => choose({ ids: inquiry.ids.filter((other) => other !== id) }))));
}

/**
 * @param {HTMLElement} select
 * @param {Choice[]} offered
 * @param {string[]} chosen
 */
function fillSelect(select, offered, chosen) {
  select.replaceChildren(new Option(offered.some((c) => chosen.includes(c.id)) ? t("Hinzufügen …") : t("Alle"), ""));
  for (const group of new Set(offered.map((c) => c.group))) {
    const members = offered.filter((c) => c.group === group && !chosen.includes(c.id));
    const options = members.map((c) => new Option(choiceName(c.id), c.id));
    if (group && members.length > 1) options.unshift(new Option(t("Alle aus {}", group), members.map((c) => c.id).join(",")));
    select.append(...(group ? [Object.assign(el("optgroup", "", ...options), { label: group })] : options));
  }
}
