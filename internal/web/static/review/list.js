// The review's first screen: the incidents, newest first.

import { get } from "../lib/api.js";
import { byId, el } from "../lib/dom.js";
import { loopName, nameOf } from "../lib/describe.js";
import { fullDate, roughly, zonedHourMinute } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { control, reportLink, setAddress, showGroups, showLatest, startReview, titleOf } from "./parts.js";

/** @import { GroupChoice, Report } from "./types.js" */
/** @typedef {GroupChoice & {incidents: Report[], next?: string}} Page */

const mostVehicles = 6;
let next = "";

/** @param {boolean} older Adds to what is shown. */
function load(older) {
  const address = new URLSearchParams(location.search);
  const value = (/** @type {string} */ name) => address.get(name) ?? "";
  const params = new URLSearchParams({ to: older ? next : value("until"), text: value("find"), tests: value("tests") || "0" });
  for (const group of address.getAll("group")) params.append("group", group);
  [control("until").value, control("find").value, control("tests").checked] = [value("until"), value("find"), value("tests") === "1"];

  return showLatest(get("ui/incidents", params), (/** @type {Page} */ page) => {
    const days = byId("days");
    if (!older) days.replaceChildren();
    for (const report of page.incidents) {
      const day = fullDate(report.start);
      if (days.lastElementChild?.firstElementChild?.textContent !== day) days.append(el("section", "day", el("h2", "", day), el("div")));
      days.lastElementChild?.lastElementChild?.append(entry(report));
    }
    next = page.next ?? "";
    byId("more").hidden = !next;
    byId("none").hidden = Boolean(next) || days.hasChildNodes();
    showGroups(page);
  });
}

/** @param {Report} report */
function entry(report) {
  const { turnouts, loops, duration_s } = report;
  const title = titleOf(report);
  const alarmed = loops.map(loopName).join(" + ");
  const vehicles = [...new Map(turnouts.map((trip) => [trip.id || trip.key, trip])).values()];
  const tags = [
    report.number && el("span", "tag typed", t("Nr. {}", report.number)),
    !report.number && report.corrections && el("span", "tag typed", t("bearbeitet")),
    report.exercise && el("span", "tag", t("Übung")),
    report.test && el("span", "tag", t("Probealarm")),
    report.void && el("span", "tag", t("entfällt")),
    report.announcements && el("span", "tag", t("Durchsage")),
    report.open && el("span", "tag bad", t("läuft")),
    report.end_doubtful && el("span", "tag warn", t("Ende zweifelhaft")),
  ];
  const counts = !report.test && !report.exercise && !report.void;
  return reportLink(report.uid, `entry ${counts && (loops.length || report.typed_alarm) ? "alarmed" : ""}`,
    el("time", "", zonedHourMinute(report.start)),
    el("div", "what",
      el("strong", "", title),
      title !== alarmed && el("p", "muted", alarmed),
      el("p", "crews",
        ...vehicles.slice(0, mostVehicles).map((trip) => el("span", "", nameOf(trip), trip.link === "time" && ` (${t("vermutet")})`)),
        vehicles.length > mostVehicles && el("span", "", `+${vehicles.length - mostVehicles}`),
        counts && vehicles.length === 0 && el("span", "", t("keine Fahrt zugeordnet")))),
    el("div", "state", ...tags, duration_s !== undefined && el("span", "when", roughly(duration_s))));
}

function choose() {
  const given = (/** @type {string} */ value) => (value ? [value] : []);
  setAddress({
    group: JSON.parse(control("group").value || "[]"),
    find: given(control("find").value.trim()),
    until: given(control("until").value),
    tests: given(control("tests").checked ? "1" : ""),
  });
  load(false);
}

startReview();
byId("form").addEventListener("change", () => control("until").value.startsWith("0") || choose()); // a year is still being typed
byId("form").addEventListener("submit", (event) => event.preventDefault());
control("find").addEventListener("search", () => control("find").value || choose());
byId("load-more").addEventListener("click", () => load(true));
addEventListener("popstate", () => load(false));
load(false);
