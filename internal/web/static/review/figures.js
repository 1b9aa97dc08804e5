// The year's figures as the daemon has worked them out, with the year before beside them.

import { html } from "../kit/ui.js";
import { stopwatch, zonedHourMinute } from "../lib/format.js";
import { locale, t } from "../lib/i18n.js";
import { Columns, Rows } from "./charts.js";
import { address } from "./page.js";
import { gap, Name } from "./parts.js";

/** @import { Children } from "../kit/ui.js" */
/** @import { Item } from "./charts.js" */
/** @import { Distribution, Figures, Lapses, Year } from "./types.js" */
/** @typedef {{period: Figures, before?: Figures}} Both */

const mostKeywords = 12;

/** @type {(value: number, digits?: number) => string} */
const number = (value, digits = 0) => value.toLocaleString(locale, { minimumFractionDigits: digits, maximumFractionDigits: digits });
const hours = (/** @type {number} */ seconds) => `${number(seconds / 3600, seconds > 0 && seconds < 360_000 ? 1 : 0)}\xa0h`;
const date = (/** @type {number | string} */ time) => new Date(time).toLocaleDateString(locale, { dateStyle: "medium" });
const median = (/** @type {Distribution} */ d) => (d.counted ? stopwatch(d.median_s) : gap);
const inside = (/** @type {Distribution} */ d) => (d.counted ? `${d.inside_percent} %` : gap);
export const lastMs = (/** @type {Figures} */ f) => Date.parse(f.to) - 1;
export const yearsOf = (/** @type {Figures} */ f) => [...new Set([Date.parse(f.from), lastMs(f)].map((ms) => new Date(ms).getFullYear()))].join("/");

/** @type {(...sentences: (string | false | undefined)[]) => Children} */
const basis = (...sentences) => html`<p class="basis">${sentences.filter(Boolean).join(" ")}</p>`;

/** @type {(now: number[], earlier: number[] | undefined, label: (i: number) => string) => Item[]} */
const itemsOf = (now, earlier, label) => now.map((value, i) => ({ label: label(i), now: value, before: earlier?.[i] }));

/** @param {{id: string, title: string, long?: boolean, children?: Children}} props A long one may break over two pages. */
const Section = ({ id, title, long, children }) => html`<section id=${id} class=${long ? "card long" : "card"}><h2>${title}</h2>${children}</section>`;

/** @param {{year: Year}} props */
export function AllFigures({ year }) {
  const { period, year_before } = year;
  // A year in which nobody listened is no year without incidents.
  const before = year_before.incidents > 0 || year_before.unknown_s < year_before.past_s ? year_before : undefined;
  const both = { period, before };
  const count = () => basis(t("Aus {} Einsätzen.", period.incidents), before && t("Vorjahr: {}", `${before.incidents}.`));
  // 1 January 2024 was a Monday.
  const weekday = (/** @type {number} */ i) => new Date(2024, 0, 1 + i).toLocaleDateString(locale, { weekday: "short" });
  return html`
    <${Head} ...${both} groups=${year.groups} />
    <${Months} ...${both} />
    <div class="pair uneven">
      <${Section} id="weekdays" title=${t("Nach Wochentag")}><${Columns} items=${itemsOf(period.weekdays, before?.weekdays, weekday)} />${count()}<//>
      <${Section} id="hours" title=${t("Nach Uhrzeit")}><${Columns} items=${itemsOf(period.hours, before?.hours, String)} look="dense" />${count()}<//>
    </div>
    <div class="pair">
      <${Section} id="departure" title=${t("Ausrückzeit: Alarm bis zum ersten Status 3")}>
        <${Minutes} limit=${year.departure_limit_s} now=${period.departure} before=${before?.departure} />
      <//>
      <${Section} id="arrival" title=${t("Eintreffzeit: Alarm bis zum ersten Status 4")}>
        <${Minutes} limit=${year.arrival_limit_s} now=${period.arrival} before=${before?.arrival} />
      <//>
    </div>
    <div class="pair"><${Keywords} ...${both} /><${Outages} ...${both} /></div>
    ${period.vehicles.length + (before?.vehicles.length ?? 0) > 0 && html`<${Vehicles} ...${both} />`}
    ${period.groups.length > 1 && html`<${GroupTable} ...${both} />`}`;
}

/** @param {Both & {groups: string[] | null}} props */
function Head({ period, before, groups }) {
  const span = (/** @type {Figures} */ f) => t("{} bis {}", date(f.from), date(lastMs(f)));
  /** @type {[string, (f: Figures) => string, string][]} */
  const tiles = [
    [t("Einsätze"), (f) => number(f.incidents), t("ohne {} Probealarme und {} Übungen", period.tests, period.exercises)],
    [t("Fahrzeugstunden"), (f) => hours(f.seconds), t("aus {} von {} Fahrten", period.trips_timed, period.trips)],
    [t("Ausrückzeit (Median)"), (f) => median(f.departure), t("aus {} von {} Einsätzen", period.departure.counted, period.incidents)],
    [t("Eintreffzeit (Median)"), (f) => median(f.arrival), t("aus {} von {} Einsätzen", period.arrival.counted, period.incidents)],
    [t("Empfänger ausgefallen"), (f) => (f.unknown_s < f.past_s ? hours(f.down_s) : gap),
      period.unknown_s ? t("{} ohne Nachweis", hours(period.unknown_s)) : t("von {}", hours(period.past_s))],
  ];
  return html`
    <section class="heading">
      <div>
        <h2 id="headline">${t("Einsatzstatistik")} ${yearsOf(period)} · ${groups?.join(" + ") || t("Alle Gruppen")}</h2>
        <p id="scope">${span(period)} · ${before ? t("Vorjahr: {}", span(before)) : t("Aus dem Vorjahr ist nichts aufgezeichnet.")}</p>
      </div>
      <ul id="key" class="key"><li class="now">${yearsOf(period)}</li>${before && html`<li class="before">${yearsOf(before)}</li>`}</ul>
    </section>
    <ul id="tiles">${tiles.map(([label, value, rests]) => html`
      <li class="card"><span>${label}</span><strong>${value(period)}</strong>${before && html`<span>${t("Vorjahr: {}", value(before))}</span>`}<small class="muted">${rests}</small></li>`)}
    </ul>`;
}

/** @param {Both} props */
function Months({ period, before }) {
  const { months } = period;
  const name = (/** @type {number} */ i) => new Date(`${months[i].month}-15`).toLocaleDateString(locale, { month: "short", year: months.length > 12 ? "2-digit" : undefined });
  /** @type {(l: Lapses | undefined, look: string) => Children} */
  const lapses = (l, look) => l && html`
    <span class=${look}>${l.down_s >= 1800 && html`<span class="down">${Math.round(l.down_s / 3600)} h</span>`}${l.unknown_s >= 1800 && html`<span class="unknown">?</span>`}</span>`;
  const rests = (/** @type {Figures} */ f) => t("{} Einsätze, davon {} ohne gehörten Alarm und {} von Hand bearbeitet. Nicht gezählt: {} Probealarme, {} Übungen, {} entfallene.",
    f.incidents, f.without_alarm, f.corrected, f.tests, f.exercises, f.void);
  const items = itemsOf(months.map((m) => m.incidents), before?.months.map((m) => m.incidents), name)
    .map((item, i) => ({ ...item, below: html`<span class="lapses">${lapses(before?.months[i], "before")}${lapses(months[i], "now")}</span>` }));
  return html`
    <${Section} id="months" title=${t("Einsätze nach Monat")}>
      <${Columns} items=${items} look=${months.length > 18 ? "dense" : ""} />
      <p class="basis lapse-key"><span class="down">h</span> ${t("Empfänger ausgefallen")} <span class="unknown">?</span> ${t("zeitweise kein Nachweis, ob er lief")}</p>
      ${basis(rests(period), before && t("Vorjahr: {}", rests(before)))}
    <//>`;
}

/** @param {Both} props */
function Keywords({ period, before }) {
  const named = (/** @type {Figures} */ f) => new Map(f.keywords.map((k) => [k.name.toLowerCase(), k]));
  const [now, earlier] = [named(period), before && named(before)];
  const all = [...new Set([...now.keys(), ...(earlier?.keys() ?? [])])].map((key) =>
    ({ label: (now.get(key) ?? earlier?.get(key))?.name ?? key, now: now.get(key)?.incidents ?? 0, before: earlier && (earlier.get(key)?.incidents ?? 0) }));
  const rare = all.splice(mostKeywords);
  const stacked = (/** @type {"now" | "before"} */ which) => rare.reduce((total, item) => total + (item[which] ?? 0), 0);
  const items = [
    ...all,
    ...(rare.length ? [{ label: t("{} weitere", rare.length), now: stacked("now"), before: earlier && stacked("before"), look: "muted" }] : []),
    { label: t("ohne Stichwort"), now: period.without_keyword, before: before?.without_keyword, look: "muted" },
  ];
  return html`
    <${Section} id="keywords" title=${t("Nach Stichwort")}>
      <${Rows} items=${items} />
      ${basis(t("Aus {} Einsätzen.", period.incidents), t("Es zählt das Stichwort im Bericht, sonst der Anfang des Einsatztextes."))}
    <//>`;
}

/** @param {{limit: number, now: Distribution, before?: Distribution}} props */
function Minutes({ limit, now, before }) {
  const last = now.minutes.length - 1;
  const items = itemsOf(now.minutes, before?.minutes, (i) => (i === last ? `>${i}` : String(i))).map((item, i) => ({ ...item, look: i * 60 >= limit ? "beyond" : "" }));
  /** @type {[string, (d: Distribution) => string][]} */
  const figures = [[t("in {} min", stopwatch(limit)), inside], [t("Median"), median], [t("90 % bis"), (d) => (d.counted ? stopwatch(d.p90_s) : gap)]];
  const rests = (/** @type {Distribution} */ d) =>
    t("Aus {} Einsätzen. Nicht gezählt: {} zweifelhaft, {} nicht gehört, {} ohne Fahrzeug.", d.counted, d.doubtful, d.not_heard, d.no_vehicle);
  return html`
    <ul class="figures">${figures.map(([label, value]) => html`<li><strong>${value(now)}${before && html`<small class="muted"> (${value(before)})</small>`}</strong>${label}</li>`)}</ul>
    <${Columns} items=${items} look="dense minutes">
      ${limit <= 60 * last && html`<span class="limit" style=${{ left: `${(100 * limit) / 60 / items.length}%` }}><span>${stopwatch(limit)} min</span></span>`}
    <//>
    ${basis(rests(now), before && t("Vorjahr: {}", rests(before)), now.doubtful > now.counted && t("Zweifelhaft ist eine nur vermutete Zuordnung. Gruppen in der Liste machen sie sicher."))}`;
}

/** @param {Both} props */
function Outages({ period, before }) {
  const { outages, outage_count } = period;
  const sums = (/** @type {Figures} */ f) => t("{} ausgefallen, {} ohne Nachweis, {} gehört.", hours(f.down_s), hours(f.unknown_s), hours(f.listened_s));
  return html`
    <${Section} id="outages" title=${t("Ausfälle des Empfängers")}>
      <p>${sums(period)}</p>
      ${before && html`<p class="muted">${t("Vorjahr: {}", sums(before))}</p>`}
      ${outages.length > 0 && html`
        <table>
          <thead><tr><th>${t("Von")}</th><th>${t("Bis")}</th><th class="number">${t("Dauer")}</th></tr></thead>
          <tbody>${outages.map(({ from, to, at_most }) => html`
            <tr>
              ${[from, to].map((time) => html`<td>${date(time)} ${zonedHourMinute(time)}</td>`)}
              <td class="number">${at_most && "≤ "}${hours((Date.parse(to) - Date.parse(from)) / 1000)}</td>
            </tr>`)}
          </tbody>
        </table>`}
      ${basis(t("In diesen Stunden können Einsätze fehlen."),
        outage_count > outages.length && t("Das sind die längsten {} von {} Ausfällen.", outages.length, outage_count),
        outages.some((outage) => outage.at_most) && t("≤: Nach einem Stromausfall ist nur das letzte Lebenszeichen bekannt."))}
    <//>`;
}

/**
 * A table whose cells have the year before in brackets.
 * @template T
 * @param {T[]} now
 * @param {T[] | undefined} before
 * @param {(item: T) => string} keyOf
 * @param {[string, (item: T) => Children]} first
 * @param {[string, (item: T) => string][]} figures
 */
function comparison(now, before, keyOf, [title, name], figures) {
  const [mine, earlier] = [now, before ?? []].map((list) => new Map(list.map((item) => [keyOf(item), item])));
  /** @type {(item: T, value: (item: T) => string) => Children} */
  const cell = (item, value) => {
    const [a, b] = [mine, earlier].map((items) => items.get(keyOf(item))).map((found) => (found ? value(found) : gap));
    return html`<td class="number">${a}${before && html`<small class="muted"> (${b})</small>`}</td>`;
  };
  const all = [...now, ...(before ?? []).filter((item) => !mine.has(keyOf(item)))];
  return html`
    <div class="scrolls"><table>
      <thead><tr><th>${title}</th>${figures.map(([label]) => html`<th class="number">${label}</th>`)}</tr></thead>
      <tbody>${all.map((item) => html`<tr><td>${name(item)}</td>${figures.map(([, value]) => cell(item, value))}</tr>`)}</tbody>
    </table></div>`;
}

/** @param {Both} props */
const Vehicles = ({ period, before }) => html`
  <${Section} long id="vehicles" title=${t("Fahrzeuge")}>
    ${comparison(period.vehicles, before?.vehicles, (v) => v.id || v.name.toLowerCase(), [t("Fahrzeug"), (v) => html`<${Name} of=${v} /> <small class="muted">${v.vehicle_type}</small>`], [
      [t("Fahrten"), (v) => number(v.trips)],
      [t("Stunden"), (v) => hours(v.seconds)],
      [t("Ende zweifelhaft"), (v) => number(v.trips_doubtful)],
      [t("Zeit nicht gehört"), (v) => number(v.trips_not_heard)],
      [t("Ausrückzeit (Median)"), (v) => median(v.departure)],
      [t("aus Fahrten"), (v) => number(v.departure.counted)],
      [t("Status 6"), (v) => hours(v.out_of_service_s) + (v.still_out ? "+" : "")],
    ])}
    ${basis(t("Stunden zählen vom Alarm bis Status 1 oder 2, ohne zweifelhafte und nicht gehörte Zeiten. Status 6: außer Dienst, mit + bis über das Ende hinaus."), before && t("In Klammern: das Vorjahr."))}
  <//>`;

/** @param {string} group */
function linkTo(group) {
  const params = address();
  params.set("group", group);
  return html`<a href="year?${params}">${group}</a>`;
}

/** @param {Both} props */
const GroupTable = ({ period, before }) => html`
  <${Section} long id="groups" title=${t("Gruppen")}>
    ${comparison(period.groups, before?.groups, (g) => g.name.toLowerCase(), [t("Name"), (g) => linkTo(g.name)], [
      [t("Einsätze"), (g) => number(g.incidents)],
      [t("Stunden"), (g) => hours(g.seconds)],
      [t("Ausgerückt in der Grenze"), (g) => inside(g.departure)],
      [t("aus Einsätzen"), (g) => number(g.departure.counted)],
      [t("Eingetroffen in der Grenze"), (g) => inside(g.arrival)],
      [t("aus Einsätzen"), (g) => number(g.arrival.counted)],
    ])}
    ${basis(t("Ein Einsatz zählt für jede Gruppe, die beteiligt war."), before && t("In Klammern: das Vorjahr."))}
  <//>`;
