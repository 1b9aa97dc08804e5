// Every name: those that are missing, those in force with their groups and order, and lists in and out.

import { el } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { button, card, input, link } from "./form.js";
import { openGroup, openName } from "./naming.js";
import { faultList } from "./rowfaults.js";
import { ruleCard } from "./rules.js";
import { change, redraw, state, watch } from "./state.js";
import { heardTiles, rowTile } from "./tiles.js";
import { uploadButton } from "./upload.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Row, RowFault } from "./types.js" */

// A phone has to draw them. The search finds the others.
const mostRows = 400;
const mostUnnamed = 12;

const search = input({ type: "search", name: "search", placeholder: t("Name oder Kennung suchen"), ariaLabel: t("Name oder Kennung suchen") });
search.addEventListener("input", redraw);
let sorting = false;
let allUnnamed = false;

/** @param {{id: string, name: string, group?: string, type?: string}} subject */
const wanted = ({ id, name, group, type }) => `${id} ${name} ${group ?? ""} ${type ?? ""}`.toLowerCase().includes(search.value.trim().toLowerCase());

/** @param {Row[]} rows */
function byGroup(rows) {
  /** @type {Map<string, Row[]>} */
  const groups = new Map();
  for (const row of rows) {
    const name = row.group ?? "";
    if (!groups.get(name)?.push(row)) groups.set(name, [row]);
  }
  return [...groups.values()];
}

/**
 * Buttons that swap an item of a list with its neighbours.
 * @param {Row[][]} groups
 * @param {unknown[]} list groups, or one of them
 * @param {number} i
 */
function arrows(groups, list, i) {
  const move = (/** @type {number} */ to) => {
    if (state.view.rows.some((row) => row.file) && !confirm(t("Dafür übernimmt fmsd alle Namen aus Ihren Listendateien. Änderungen an diesen Zeilen gelten danach nur noch hier."))) return;
    [list[i], list[to]] = [list[to], list[i]];
    change("ui/names/order", { ids: groups.flat().map((row) => row.id) }).catch((error) => alert(error.message));
  };
  return el("span", "arrows",
    Object.assign(button("↑", () => move(i - 1)), { disabled: i === 0, ariaLabel: t("Nach vorn") }),
    Object.assign(button("↓", () => move(i + 1)), { disabled: i === list.length - 1, ariaLabel: t("Nach hinten") }));
}

/** @type {(faults: RowFault[]) => Child} */
const drawFaults = (faults) => faults.length > 0 && card("faults", t("Fehler in Ihren Listen"), faultList(faults, true));

/** @returns {Child[]} */
function drawRows() {
  const groups = byGroup(state.view.rows);
  const matches = state.view.rows.filter(wanted);
  const shown = new Set(matches.slice(0, mostRows));
  const sections = groups.map((rows, g) => {
    const name = rows[0].group ?? "";
    const tiles = rows.map((row, i) => shown.has(row) && (sorting ? el("div", "sorted", rowTile(row), arrows(groups, rows, i)) : rowTile(row)));
    return tiles.some(Boolean) && el("section", "group",
      el("header", "", el("h3", "", name || t("Ohne Gruppe")), state.view.groups?.includes(name) && el("span", "tag", t("eigene")),
        sorting ? arrows(groups, groups, g) : name && button(t("Umbenennen"), () => openGroup(name), "quiet")),
      el("div", "tiles", ...tiles));
  });
  return [...sections, matches.length > shown.size && el("p", "muted", t("{} weitere findet die Suche.", matches.length - shown.size))];
}

/** @returns {HTMLElement[]} */
export function namesView() {
  const unnamed = () => state.heard.filter((h) => !h.listed && wanted(h));
  const sort = button(t("Reihenfolge"), () => {
    sort.ariaPressed = String((sorting = !sorting));
    redraw();
  });
  sort.ariaPressed = String(sorting);
  return [
    watch(() => state.view.row_faults, drawFaults),
    ruleCard(),
    search,
    card("heard", t("Gehört, aber nicht eingetragen"),
      heardTiles(() => unnamed().slice(0, allUnnamed ? Infinity : mostUnnamed), t("Nichts Neues gehört.")),
      watch(() => (allUnnamed ? 0 : unnamed().length), (count) => count > mostUnnamed && button(t("Alle {} zeigen", count), () => {
        allUnnamed = true;
        redraw();
      }, "quiet"))),
    card("names", t("Eingetragen"),
      el("div", "actions", button(`+ ${t("Name")}`, () => openName(), "primary"), uploadButton(), link(t("Als CSV laden"), "ui/names.csv"), sort),
      watch(() => [state.view.number, state.view.rows.length, state.view.row_faults, search.value, sorting], drawRows)),
  ];
}
