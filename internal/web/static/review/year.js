// The figures of a year or any period, with the year before beside them.

import { get } from "../lib/api.js";
import { byId, el, row } from "../lib/dom.js";
import { nameOf } from "../lib/describe.js";
import { stopwatch, zonedHourMinute } from "../lib/format.js";
import { locale, t } from "../lib/i18n.js";
import { columns, rows } from "./charts.js";
import { button, control, gap, localInput, setAddress, showGroups, showLatest, startReview } from "./parts.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Distribution, Figures, Lapses, Work, Year } from "./types.js" */

const mostKeywords = 12;
const mostYears = 8;
const slowMs = 25_000;
const limits = ["departure_limit", "arrival_limit"];

/** @type {(value: number, digits?: number) => string} */
const number = (value, digits = 0) => value.toLocaleString(locale, { minimumFractionDigits: digits, maximumFractionDigits: digits });
const hours = (/** @type {number} */ seconds) => `${number(seconds / 3600, seconds > 0 && seconds < 360_000 ? 1 : 0)}\xa0h`;
const date = (/** @type {number | string} */ time) => new Date(time).toLocaleDateString(locale, { dateStyle: "medium" });
const median = (/** @type {Distribution} */ d) => (d.counted ? stopwatch(d.median_s) : gap);
// Rounded down, so that 100 % means all.
const inside = (/** @type {Distribution} */ d) => (d.counted ? `${Math.floor((100 * d.inside) / d.counted)} %` : gap);
const lastMs = (/** @type {Figures} */ f) => Date.parse(f.to) - 1;
const yearsOf = (/** @type {Figures} */ f) => [...new Set([Date.parse(f.from), lastMs(f)].map((ms) => new Date(ms).getFullYear()))].join("/");

/** @type {(id: string, ...content: Child[]) => void} */
const fill = (id, ...content) => byId(id).lastElementChild?.replaceChildren(el("div", "", ...content));
/** @type {(...sentences: (string | false | undefined)[]) => HTMLElement} */
const basis = (...sentences) => el("p", "basis", sentences.filter(Boolean).join(" "));

function load() {
  const params = new URLSearchParams(location.search);
  params.delete("theme");
  // A brigade's limits are the same each year.
  for (const name of limits) {
    const remembered = localStorage.getItem(name);
    if (remembered && !params.has(name)) params.set(name, remembered);
  }
  byId("csv").setAttribute("href", `api/year.csv?${params}`);
  return showLatest(patiently(params), show);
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

/** @param {Year} year */
function show(year) {
  const { period, year_before } = year;
  // A year in which nobody listened is no year without incidents.
  const before = year_before.incidents > 0 || year_before.unknown_s < year_before.past_s ? year_before : undefined;
  showForm(year);
  showHead(year, before);
  showCounts(period, before);
  showDistribution("departure", year.departure_limit_s, period.departure, before?.departure);
  showDistribution("arrival", year.arrival_limit_s, period.arrival, before?.arrival);
  showOutages(period, before);
  showVehicles(period, before);
  showGroupTable(period, before);
}

/** @param {Year} year */
function showForm(year) {
  const { period } = year;
  showGroups(year);
  [control("from").value, control("to").value] = [Date.parse(period.from), lastMs(period)].map((ms) => localInput(ms).slice(0, 10));
  [control("departure_limit").value, control("arrival_limit").value] = [year.departure_limit_s, year.arrival_limit_s].map((s) => String(s / 60));
  const [last, first] = [year.now, year.log_begins ?? year.now].map((time) => new Date(time).getFullYear());
  const labels = Array.from({ length: Math.min(Math.max(last - first, 0) + 1, mostYears) }, (_, i) => String(last - i));
  const years = byId("years");
  // Replacing a button loses its focus, and a click that is under way.
  if (years.textContent !== labels.join("")) years.replaceChildren(...labels.map((label) => button(label, () => choose({ from: [label], to: [label] }))));
  for (const choice of years.children) choice.ariaPressed = String(choice.textContent === yearsOf(period));
}

/** @param {Record<string, string[]>} changes */
function choose(changes) {
  setAddress(changes);
  load();
}

/** @type {(year: Year, before: Figures | undefined) => void} */
function showHead({ period, groups }, before) {
  const span = (/** @type {Figures} */ f) => t("{} bis {}", date(f.from), date(lastMs(f)));
  byId("headline").textContent = `${t("Einsatzstatistik")} ${yearsOf(period)} · ${groups?.join(" + ") || t("Alle Gruppen")}`;
  byId("scope").textContent = `${span(period)} · ${before ? t("Vorjahr: {}", span(before)) : t("Aus dem Vorjahr ist nichts aufgezeichnet.")}`;
  byId("key").replaceChildren(el("li", "now", yearsOf(period)), ...(before ? [el("li", "before", yearsOf(before))] : []));

  /** @type {[string, (f: Figures) => string, string][]} */
  const tiles = [
    [t("Einsätze"), (f) => number(f.incidents), t("ohne {} Probealarme und {} Übungen", period.tests, period.exercises)],
    [t("Fahrzeugstunden"), (f) => hours(f.seconds), t("aus {} von {} Fahrten", timed(period), period.trips)],
    [t("Ausrückzeit (Median)"), (f) => median(f.departure), t("aus {} von {} Einsätzen", period.departure.counted, period.incidents)],
    [t("Eintreffzeit (Median)"), (f) => median(f.arrival), t("aus {} von {} Einsätzen", period.arrival.counted, period.incidents)],
    [t("Empfänger ausgefallen"), down, period.unknown_s ? t("{} ohne Nachweis", hours(period.unknown_s)) : t("von {}", hours(period.past_s))],
  ];
  byId("tiles").replaceChildren(...tiles.map(([label, value, rests]) =>
    el("li", "card", el("span", "", label), el("strong", "", value(period)), before && el("span", "", t("Vorjahr: {}", value(before))), el("small", "muted", rests))));
}

const timed = (/** @type {Work} */ w) => w.trips - w.trips_doubtful - w.trips_not_heard;
const down = (/** @type {Lapses} */ l) => (l.unknown_s < l.past_s ? hours(l.down_s) : gap);

/** @type {(period: Figures, before: Figures | undefined) => void} */
function showCounts(period, before) {
  /** @type {(now: number[], earlier: number[] | undefined, label: (i: number) => string) => import("./charts.js").Item[]} */
  const items = (now, earlier, label) => now.map((value, i) => ({ label: label(i), now: value, before: earlier?.[i] }));
  const { months } = period;
  const monthName = (/** @type {number} */ i) => new Date(`${months[i].month}-15`).toLocaleDateString(locale, { month: "short", year: months.length > 12 ? "2-digit" : undefined });
  const lapses = (/** @type {Lapses | undefined} */ l, /** @type {string} */ className) => l && el("span", className,
    l.down_s >= 1800 && el("span", "down", `${Math.round(l.down_s / 3600)} h`), l.unknown_s >= 1800 && el("span", "unknown", "?"));
  const rests = (/** @type {Figures} */ f) => t("{} Einsätze, davon {} ohne gehörten Alarm und {} von Hand bearbeitet. Nicht gezählt: {} Probealarme, {} Übungen, {} entfallene.",
    f.incidents, f.without_alarm, f.corrected, f.tests, f.exercises, f.void);
  fill("months",
    columns(items(months.map((m) => m.incidents), before?.months.map((m) => m.incidents), monthName)
      .map((item, i) => ({ ...item, below: el("span", "lapses", lapses(before?.months[i], "before"), lapses(months[i], "now")) })), months.length > 18 ? "dense" : ""),
    el("p", "basis lapse-key", el("span", "down", "h"), ` ${t("Empfänger ausgefallen")} `, el("span", "unknown", "?"), ` ${t("zeitweise kein Nachweis, ob er lief")}`),
    basis(rests(period), before && t("Vorjahr: {}", rests(before))));

  const count = basis(t("Aus {} Einsätzen.", period.incidents), before && t("Vorjahr: {}", `${before.incidents}.`));
  // 1 January 2024 was a Monday.
  fill("weekdays", columns(items(period.weekdays, before?.weekdays, (i) => new Date(2024, 0, 1 + i).toLocaleDateString(locale, { weekday: "short" }))), count);
  fill("hours", columns(items(period.hours, before?.hours, String), "dense"), count.cloneNode(true));

  const named = (/** @type {Figures} */ f) => new Map(f.keywords.map((k) => [k.name.toLowerCase(), k]));
  const [now, earlier] = [named(period), before && named(before)];
  const all = [...new Set([...now.keys(), ...(earlier?.keys() ?? [])])].map((key) =>
    ({ label: (now.get(key) ?? earlier?.get(key))?.name ?? key, now: now.get(key)?.incidents ?? 0, before: earlier && (earlier.get(key)?.incidents ?? 0) }));
  const rare = all.splice(mostKeywords);
  const sum = (/** @type {"now" | "before"} */ which) => rare.reduce((total, item) => total + (item[which] ?? 0), 0);
  fill("keywords", rows([
    ...all,
    ...(rare.length ? [{ label: t("{} weitere", rare.length), now: sum("now"), before: earlier && sum("before"), className: "muted" }] : []),
    { label: t("ohne Stichwort"), now: period.without_keyword, before: before?.without_keyword, className: "muted" },
  ]), basis(t("Aus {} Einsätzen.", period.incidents), t("Es zählt das Stichwort im Bericht, sonst der Anfang des Einsatztextes.")));
}

/** @type {(id: string, limit: number, now: Distribution, before: Distribution | undefined) => void} */
function showDistribution(id, limit, now, before) {
  const last = now.minutes.length - 1;
  const chart = columns(now.minutes.map((value, i) =>
    ({ label: i === last ? `>${i}` : String(i), now: value, before: before?.minutes[i], className: i * 60 >= limit ? "beyond" : "" })), "dense minutes");
  if (limit <= 60 * last) {
    const line = el("span", "limit", el("span", "", `${stopwatch(limit)} min`));
    line.style.left = `${(100 * limit) / 60 / now.minutes.length}%`;
    chart.append(line);
  }
  /** @type {(label: string, value: (d: Distribution) => string) => HTMLElement} */
  const figure = (label, value) => el("li", "", el("strong", "", value(now), before && el("small", "muted", ` (${value(before)})`)), label);
  const rests = (/** @type {Distribution} */ d) =>
    t("Aus {} Einsätzen. Nicht gezählt: {} zweifelhaft, {} nicht gehört, {} ohne Fahrzeug.", d.counted, d.doubtful, d.not_heard, d.no_vehicle);
  fill(id,
    el("ul", "figures", figure(t("in {} min", stopwatch(limit)), inside), figure(t("Median"), median), figure(t("90 % bis"), (d) => (d.counted ? stopwatch(d.p90_s) : gap))),
    chart,
    basis(rests(now), before && t("Vorjahr: {}", rests(before)), now.doubtful > now.counted && t("Zweifelhaft ist eine nur vermutete Zuordnung. Gruppen in der Liste machen sie sicher.")));
}

/** @type {(period: Figures, before: Figures | undefined) => void} */
function showOutages(period, before) {
  const { outages, outage_count } = period;
  const sums = (/** @type {Figures} */ f) => t("{} ausgefallen, {} ohne Nachweis, {} gehört.", hours(f.down_s), hours(f.unknown_s), hours(f.past_s - f.down_s - f.unknown_s));
  fill("outages",
    el("p", "", sums(period)),
    before && el("p", "muted", t("Vorjahr: {}", sums(before))),
    outages.length > 0 && el("table", "", row(el("th", "", t("Von")), el("th", "", t("Bis")), el("th", "number", t("Dauer"))), ...outages.map(({ from, to, at_most }) => row(
      ...[from, to].map((time) => `${date(time)} ${zonedHourMinute(time)}`),
      el("td", "number", at_most && "≤ ", hours((Date.parse(to) - Date.parse(from)) / 1000))))),
    basis(t("In diesen Stunden können Einsätze fehlen."),
      outage_count > outages.length && t("Das sind die längsten {} von {} Ausfällen.", outages.length, outage_count),
      outages.some((outage) => outage.at_most) && t("≤: Nach einem Stromausfall ist nur das letzte Lebenszeichen bekannt.")));
}

/**
 * A table whose cells have the year before in brackets.
 * @template T
 * @param {T[]} now
 * @param {T[] | undefined} before
 * @param {(item: T) => string} keyOf
 * @param {[string, (item: T) => Child]} first
 * @param {[string, (item: T) => string][]} figures
 */
function comparison(now, before, keyOf, [title, name], figures) {
  const [mine, earlier] = [now, before ?? []].map((list) => new Map(list.map((item) => [keyOf(item), item])));
  const lines = [...now, ...(before ?? []).filter((item) => !mine.has(keyOf(item)))].map((item) => row(name(item), ...figures.map(([, value]) => {
    const [a, b] = [mine, earlier].map((items) => items.get(keyOf(item))).map((found) => (found ? value(found) : gap));
    return el("td", "number", a, before && el("small", "muted", ` (${b})`));
  })));
  return el("div", "scrolls", el("table", "",
    el("thead", "", row(el("th", "", title), ...figures.map(([label]) => el("th", "number", label)))), el("tbody", "", ...lines)));
}

/** @type {(period: Figures, before: Figures | undefined) => void} */
function showVehicles(period, before) {
  byId("vehicles").hidden = period.vehicles.length + (before?.vehicles.length ?? 0) === 0;
  fill("vehicles",
    comparison(period.vehicles, before?.vehicles, (v) => v.id || v.name, [t("Fahrzeug"), (v) => el("span", "", nameOf(v), " ", el("small", "muted", v.vehicle_type))], [
      [t("Fahrten"), (v) => number(v.trips)],
      [t("Stunden"), (v) => hours(v.seconds)],
      [t("Ende zweifelhaft"), (v) => number(v.trips_doubtful)],
      [t("Zeit nicht gehört"), (v) => number(v.trips_not_heard)],
      [t("Ausrückzeit (Median)"), (v) => median(v.departure)],
      [t("aus Fahrten"), (v) => number(v.departure.counted)],
      [t("Status 6"), (v) => hours(v.out_of_service_s) + (v.still_out ? "+" : "")],
    ]),
    basis(t("Stunden zählen vom Alarm bis Status 1 oder 2, ohne zweifelhafte und nicht gehörte Zeiten. Status 6: außer Dienst, mit + bis über das Ende hinaus."), before && t("In Klammern: das Vorjahr.")));
}

/** @type {(period: Figures, before: Figures | undefined) => void} */
function showGroupTable(period, before) {
  byId("groups").hidden = period.groups.length < 2;
  const link = (/** @type {string} */ group) => {
    const params = new URLSearchParams(location.search);
    params.set("group", group);
    return Object.assign(el("a", "", group), { href: `year?${params}` });
  };
  fill("groups",
    comparison(period.groups, before?.groups, (g) => g.name.toLowerCase(), [t("Name"), (g) => link(g.name)], [
      [t("Einsätze"), (g) => number(g.incidents)],
      [t("Stunden"), (g) => hours(g.seconds)],
      [t("Ausgerückt in der Grenze"), (g) => inside(g.departure)],
      [t("aus Einsätzen"), (g) => number(g.departure.counted)],
      [t("Eingetroffen in der Grenze"), (g) => inside(g.arrival)],
      [t("aus Einsätzen"), (g) => number(g.arrival.counted)],
    ]),
    basis(t("Ein Einsatz zählt für jede Gruppe, die beteiligt war."), before && t("In Klammern: das Vorjahr.")));
}

startReview();
byId("form").addEventListener("submit", (event) => event.preventDefault());
byId("form").addEventListener("change", ({ target }) => {
  const { name, value, validity } = /** @type {HTMLInputElement} */ (target);
  if (name === "group") {
    choose({ group: JSON.parse(value) });
  } else if (limits.includes(name) && validity.valid) {
    localStorage.setItem(name, String(60 * Number(value)));
    choose({ [name]: [String(60 * Number(value))] });
  } else if (validity.valid && !value.startsWith("0")) { // else a year is still being typed
    choose({ from: [control("from").value], to: [control("to").value] });
  }
});
addEventListener("popstate", load);
load();
