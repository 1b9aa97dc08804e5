// The figures of a year or any period: what is asked for.

import { Text } from "../kit/fields.js";
import { Download } from "../kit/form.js";
import { Refusal } from "../kit/http.js";
import { Button, html } from "../kit/ui.js";
import { get } from "../lib/api.js";
import { t } from "../lib/i18n.js";
import { AllFigures, lastMs, yearsOf } from "./figures.js";
import { address, chosenGroups, Filter, Groups, groupValue, isTouched, Page, Print, setAddress, start, useAnswer } from "./page.js";
import { localInput } from "./parts.js";

/** @import { FormState } from "../kit/form.js" */
/** @import { Year } from "./types.js" */

const mostYears = 8;
const slowMs = 25_000;
const limits = /** @type {const} */ (["departure_limit", "arrival_limit"]);

/** A brigade's limits are the same each year. */
function question() {
  const params = address();
  for (const name of limits) {
    const remembered = localStorage.getItem(name);
    if (remembered && !params.has(name)) params.set(name, remembered);
  }
  return params;
}

/**
 * A Pi may need longer for a large log than one query gets. It keeps the months that are done, so asking again gets further.
 * @param {URLSearchParams} params
 * @returns {Promise<Year>}
 */
function patiently(params, tries = 6) {
  const began = Date.now();
  return get("api/year", params).catch((error) => (tries > 1 && Date.now() - began > slowMs ? patiently(params, tries - 1) : Promise.reject(error)));
}

function YearPage() {
  const { answer: year, error } = useAnswer(() => patiently(question()));
  return html`<${Page} tab="year" error=${error} filter=${html`<${Choices} year=${year} />`}>${year && html`<${AllFigures} year=${year} />`}<//>`;
}

/** @param {FormState} form */
function apply(form) {
  const { from, to } = form.values;
  if (from && to && to < from) throw new Refusal(t("„Bis“ muss nach „Von“ liegen."), { field: "to" });
  const seconds = limits.filter((name) => isTouched(form, name)).map((name) => [name, String(60 * form.values[name])]);
  for (const [name, value] of seconds) localStorage.setItem(name, value);
  setAddress({ ...chosenGroups(form), ...((isTouched(form, "from") || isTouched(form, "to")) && { from, to }), ...Object.fromEntries(seconds) });
}

/** @param {{year?: Year}} props */
function Choices({ year }) {
  const asked = question();
  /** @type {(name: string, answeredMs?: number) => string} */
  const day = (name, answeredMs = NaN) => /^\d{4}-\d\d-\d\d$/.exec(asked.get(name) ?? "")?.[0] ?? localInput(answeredMs).slice(0, 10);
  const stored = {
    group: groupValue(year), from: day("from", year && Date.parse(year.period.from)), to: day("to", year && lastMs(year.period)),
    ...Object.fromEntries(limits.map((name) => [name, String(Number(asked.get(name) ?? year?.[`${name}_s`]) / 60 || "")])),
  };
  const [last, first] = [year?.now ?? Date.now(), year?.log_begins ?? year?.now ?? Date.now()].map((time) => new Date(time).getFullYear());
  const years = Array.from({ length: Math.min(Math.max(last - first, 0) + 1, mostYears) }, (_, i) => String(last - i));
  const chips = html`<span id="years">${years.map((label) => html`
    <${Button} key=${label} aria-pressed=${label === (year && yearsOf(year.period))} onClick=${() => setAddress({ from: label, to: label })}>${label}<//>`)}</span>`;
  const actions = html`
    <${Print} />
    <${Download} label=${t("Einsätze als CSV")} url="api/year.csv?${asked}" />
    <${Download} label=${t("Fahrten als CSV")} url="api/year.csv?rows=trips&${asked}" />
    <${Download} label=${t("Ausfälle als CSV")} url="api/year.csv?rows=downtimes&${asked}" />`;
  const minutes = { type: "number", min: 0.5, max: 60, step: 0.5, required: Boolean(year) };
  return html`
    <${Filter} id="year" stored=${stored} apply=${apply} chips=${chips} actions=${actions}>
      <${Groups} choice=${year} />
      <${Text} name="from" type="date" label=${t("Von")} />
      <${Text} name="to" type="date" label=${t("Bis")} />
      <${Text} name="departure_limit" label=${t("Grenze Ausrücken (min)")} ...${minutes} />
      <${Text} name="arrival_limit" label=${t("Grenze Eintreffen (min)")} ...${minutes} />
    <//>`;
}

start(YearPage);
