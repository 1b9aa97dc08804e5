// The review's first screen: the incidents, newest first.

import { Check, Text } from "../kit/fields.js";
import { Button, html, useLayoutEffect, useState } from "../kit/ui.js";
import { get } from "../lib/api.js";
import { loopName } from "../lib/describe.js";
import { fullDate, roughly, zonedHourMinute } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { address, chosenGroups, Filter, Groups, groupValue, Page, remembered, setAddress, start, useAnswer } from "./page.js";
import { Name, reportURL, titleOf } from "./parts.js";

/** @import { FormState } from "../kit/form.js" */
/** @import { GroupChoice, Report } from "./types.js" */
/** @typedef {GroupChoice & {incidents: Report[], next?: string}} Portion */
/** @typedef {{search: string, portions: number, top: number}} Position */

const mostVehicles = 6;

const sortedAddress = (params = address()) => (params.sort(), String(params));

/** @returns {Position | undefined} Where the person was, if they are coming back to this very list. */
function lastPosition() {
  const { type } = /** @type {PerformanceNavigationTiming} */ (performance.getEntriesByType("navigation")[0]);
  const isComingBack = type !== "navigate" || location.hash === "#back";
  const position = remembered("list");
  return isComingBack && position?.search === sortedAddress() ? position : undefined;
}

/** @param {string} to */
function getPortion(to) {
  const chosen = address();
  const params = new URLSearchParams({ to, text: chosen.get("find") ?? "", tests: chosen.get("tests") || "0" });
  for (const group of chosen.getAll("group")) params.append("group", group);
  return get("ui/incidents", params);
}

/**
 * @param {Portion[]} known
 * @param {number} count
 */
async function withOlder(known, count) {
  const portions = [...known];
  for (let to = portions.at(-1)?.next; to && portions.length < count; to = portions.at(-1)?.next) portions.push(await getPortion(to));
  return portions;
}

let toRestore = lastPosition();
/** @type {Portion[]} */
let shown = [];
let wantsOlder = false;

async function load() {
  if (!wantsOlder) {
    const count = toRestore?.portions ?? (remembered("list")?.search === sortedAddress() ? shown.length : 1);
    return withOlder([await getPortion(address().get("until") ?? "")], count);
  }
  wantsOlder = false;
  return withOlder(shown, shown.length + 1);
}

function List() {
  const [presses, setPresses] = useState(0);
  const { answer: portions, error } = useAnswer(load, presses);
  useLayoutEffect(() => {
    if (!portions) return;
    shown = portions;
    if (toRestore) scrollTo(0, toRestore.top);
    toRestore = undefined;
  }, [portions]);
  const loadOlder = () => {
    wantsOlder = true;
    setPresses(presses + 1);
  };

  /** @type {Map<string, Report[]>} */
  const days = new Map();
  for (const report of portions?.flatMap((portion) => portion.incidents) ?? []) days.set(fullDate(report.start), [...(days.get(fullDate(report.start)) ?? []), report]);
  const hasOlder = portions?.at(-1)?.next;
  return html`
    <${Page} tab="list" error=${error} filter=${html`<${Choices} choice=${portions?.[0]} />`}>
      <div id="days">${[...days].map(([day, reports]) => html`
        <section class="day" key=${day}><h2>${day}</h2><div>${reports.map((report) => html`<${Entry} key=${report.uid} report=${report} />`)}</div></section>`)}
      </div>
      ${portions && !hasOlder && days.size === 0 && html`<p id="none" class="card muted">${t("Keine passenden Einsätze. Sobald ein Alarm oder eine Fahrt gehört wird, steht sie hier.")}</p>`}
      ${hasOlder && html`<p id="more"><${Button} id="load-more" onClick=${loadOlder}>${t("Ältere laden")}<//></p>`}
    <//>`;
}

/** @param {{choice?: GroupChoice}} props */
function Choices({ choice }) {
  const chosen = address();
  const stored = { group: groupValue(choice), find: chosen.get("find"), until: chosen.get("until"), tests: chosen.get("tests") === "1" };
  const apply = (/** @type {FormState} */ form) => {
    const { find, until, tests } = form.values;
    setAddress({ ...chosenGroups(form), find, until, tests: tests ? "1" : "" });
  };
  return html`
    <${Filter} id="list" stored=${stored} apply=${apply}>
      <${Groups} choice=${choice} />
      <${Text} name="find" type="search" maxlength="99" label=${t("Suchen")} />
      <${Text} name="until" type="date" label=${t("Bis (leer: jetzt)")} />
      <${Check} name="tests" label=${t("auch Probealarme")} />
    <//>`;
}

/** @param {{report: Report}} props */
function Entry({ report }) {
  const { turnouts, loops, duration_s } = report;
  const title = titleOf(report);
  const alarmed = loops.map(loopName).join(" + ");
  const vehicles = [...new Map(turnouts.map((trip) => [trip.id || trip.key, trip])).values()];
  const tags = [
    [report.number, "typed", t("Nr. {}", report.number ?? "")],
    [!report.number && report.corrections, "typed", t("bearbeitet")],
    [report.exercise, "", t("Übung")],
    [report.test, "", t("Probealarm")],
    [report.void, "", t("entfällt")],
    [report.announcements, "", t("Durchsage")],
    [report.open, "bad", t("läuft")],
    [report.end_doubtful, "warn", t("Ende zweifelhaft")],
  ];
  const counts = !report.test && !report.exercise && !report.void;
  return html`
    <a class="entry ${counts && (loops.length || report.typed_alarm) ? "alarmed" : ""}" href=${reportURL(report)}>
      <time>${zonedHourMinute(report.start)}</time>
      <div class="what">
        <strong>${title}</strong>
        ${title !== alarmed && html`<p class="muted">${alarmed}</p>`}
        <p class="crews">
          ${vehicles.slice(0, mostVehicles).map((trip) => html`<span><${Name} of=${trip} />${trip.link === "time" && ` (${t("vermutet")})`}</span>`)}
          ${vehicles.length > mostVehicles && html`<span>+${vehicles.length - mostVehicles}</span>`}
          ${counts && vehicles.length === 0 && html`<span>${t("keine Fahrt zugeordnet")}</span>`}
        </p>
      </div>
      <div class="state">
        ${tags.map(([applies, look, words]) => (applies ? html`<span class="tag ${look}">${words}</span>` : null))}
        ${duration_s !== undefined && html`<span class="when">${roughly(duration_s)}</span>`}
      </div>
    </a>`;
}

history.scrollRestoration = "manual"; // the browser would try before the list is there
history.replaceState(null, "", location.pathname + location.search);
addEventListener("pagehide", () => remembered("list", { search: sortedAddress(), portions: shown.length, top: scrollY }));
start(List);
