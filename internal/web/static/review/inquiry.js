// The form of the sheet of times. What it has chosen lives in the address, so that a sheet can be bookmarked and passed on.

import { Select, Text } from "../kit/fields.js";
import { Download } from "../kit/form.js";
import { Refusal } from "../kit/http.js";
import { Button, html } from "../kit/ui.js";
import { loopName } from "../lib/describe.js";
import { t } from "../lib/i18n.js";
import { kindOf } from "../lib/kinds.js";
import { address, Filter, isTouched, Print, setAddress } from "./page.js";
import { isoTime, localInput } from "./parts.js";

/** @import { FormState } from "../kit/form.js" */
/** @import { Choice } from "../lib/types.js" */
/** @import { Review } from "./types.js" */
/** @typedef {{from: string, to: string, ids: string[], text: string}} Inquiry Empty times mean the last day, and now. */

const [minuteMs, hourMs] = [60_000, 3600_000];

/** @type {Map<string, Choice>} */
const choices = new Map();

/** @param {Choice[]} offered */
export function offer(offered) {
  for (const choice of offered) if (!choices.has(choice.id)) choices.set(choice.id, choice);
}

/** @param {string} id */
export const isLoop = (id) => Boolean(kindOf({ id })?.loop);

/** @param {string} id */
export const choiceName = (id) => (isLoop(id) ? loopName(choices.get(id) ?? { id }) : (choices.get(id)?.name ?? id));

/** @returns {Inquiry} */
export function currentInquiry() {
  const params = address();
  const ids = params.getAll("id").flatMap((list) => list.toUpperCase().split(",")).filter(Boolean);
  return { from: params.get("from") ?? "", to: params.get("to") ?? "", ids, text: params.get("text") ?? "" };
}

/** @param {Inquiry} inquiry */
export function paramsOf({ from, to, ids, text }) {
  return new URLSearchParams(Object.entries({ from, to, id: ids.join(","), search: text }).filter(([, value]) => value));
}

/** @param {Partial<Inquiry>} change */
export function choose(change) {
  const { ids, ...rest } = { ...currentInquiry(), ...change };
  setAddress({ ...rest, id: ids.join(","), view: "times" });
}

/**
 * A period in whole minutes, as the form can show it.
 * @param {number} fromMs
 * @param {number} [toMs]
 */
export const period = (fromMs, toMs) => ({
  from: fromMs ? isoTime(Math.floor(fromMs / minuteMs) * minuteMs) : "",
  to: toMs ? isoTime(Math.ceil(toMs / minuteMs) * minuteMs) : "",
});

/** @param {FormState} form */
function apply(form) {
  const { from, to, text = "", vehicles = "", loops = "" } = form.values;
  if (from && to && to <= from) throw new Refusal(t("„Bis“ muss nach „Von“ liegen."), { field: "to" });
  const ids = [...new Set([...currentInquiry().ids, ...vehicles.split(","), ...loops.split(",")])].filter(Boolean);
  choose({ ...((isTouched(form, "from") || isTouched(form, "to")) && period(Date.parse(from), Date.parse(to))), text, ids });
}

/**
 * @param {Choice[]} offered
 * @param {string[]} chosen
 */
function menuOf(offered, chosen) {
  const menu = [["", offered.some((c) => chosen.includes(c.id)) ? t("Hinzufügen …") : t("Alle")]];
  for (const group of new Set(offered.map((c) => c.group))) {
    const members = offered.filter((c) => c.group === group && !chosen.includes(c.id));
    const hasHead = group && members.length > 1;
    if (hasHead) menu.push([members.map((c) => c.id).join(","), t("Alle aus {}", group)]);
    menu.push(...members.map((c) => [c.id, (hasHead ? "\u2003" : "") + choiceName(c.id)]));
  }
  return menu;
}

/**
 * @param {{review?: Review, eventParams?: URLSearchParams, clockAheadMs?: number}} props All are missing where the inquiry was refused:
 * what is too much for the page is not for a file. The daemon's clock dated the log, so "today" is its today.
 */
export function Choices({ review, eventParams, clockAheadMs = 0 }) {
  const inquiry = currentInquiry();
  const [from, to] = [review?.from_ms ?? Date.parse(inquiry.from), review?.to_ms ?? Date.parse(inquiry.to)].map((ms) => localInput(ms).slice(0, 16));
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
  const chips = html`
    <span id="periods">${periods.map(([label, change]) => html`<${Button} onClick=${() => choose(change())}>${label}<//>`)}</span>
    <span id="chosen">${inquiry.ids.map((id) => html`<${Button} onClick=${() => choose({ ids: inquiry.ids.filter((other) => other !== id) })}>${choiceName(id)} ×<//>`)}</span>`;
  const actions = html`
    <${Print} />
    <${Download} label=${t("Einsatzfahrten als CSV")} url="api/turnouts.csv?${paramsOf({ ...inquiry, from: eventParams?.get("from") ?? inquiry.from })}&under_way=1" />
    <${Download} label=${t("Funkverkehr als CSV")} url="api/events.csv?${eventParams ?? paramsOf(inquiry)}" />`;
  const all = [...choices.values()];
  return html`
    <${Filter} id="times" stored=${{ from, to, text: inquiry.text }} apply=${apply} chips=${chips} actions=${actions}>
      <${Text} name="from" type="datetime-local" label=${t("Von")} />
      <${Text} name="to" type="datetime-local" label=${t("Bis (leer: jetzt)")} />
      <${Select} name="vehicles" label=${t("Fahrzeuge")} choices=${menuOf(all.filter((c) => !isLoop(c.id)), inquiry.ids)} />
      <${Select} name="loops" label=${t("Schleife")} choices=${menuOf(all.filter((c) => isLoop(c.id)), inquiry.ids)} />
      <${Text} name="text" type="search" maxlength="99" label=${t("Im Kurztext suchen")} />
    <//>`;
}
