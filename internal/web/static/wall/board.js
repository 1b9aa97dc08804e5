// The tiles in their groups.

import { byId, el } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { planBoard, planList, planPages } from "./layout.js";
import { Pages } from "./pages.js";
import { phone, remPx } from "./room.js";
import { Tile, fitLines, splitCallSign } from "./tile.js";

/** @import { Vehicle } from "../lib/types.js" */
/** @typedef {{name: string, prefix: string, vehicles: Vehicle[]}} Group */

// In rem. Smaller tiles use short texts and leave the shared part of the call sign to the heading.
const denseBelow = 5.2;
const smallestUnit = 1.6;
const pageNumberHeight = 1.8;
const phoneTileHeight = 3.6;
// More vehicles than this need headings to find one among them.
const crowd = 12;

const board = byId("board");
const pages = new Pages(board);

/** @type {Map<string, Tile>} */
let tiles = new Map();
let arrangement = "";
let dense = false;
let headed = false;

/**
 * @param {Vehicle[]} vehicles In display order.
 * @param {number} elapsed Seconds since their ages were true.
 */
export function showBoard(vehicles, elapsed) {
  if (board.clientWidth === 0) return; // the alarms have taken all the room
  const groups = groupsOf(vehicles);
  const size = [board.clientWidth, phone.matches || board.clientHeight];
  const wanted = JSON.stringify([size, groups.map((g) => [g.name, g.prefix, g.vehicles.map((v) => [v.id, v.name, v.name_source])])]);
  const moved = wanted !== arrangement;
  if (moved) arrange(groups);
  arrangement = wanted;

  const changed = [];
  for (const group of groups) {
    for (const v of group.vehicles) {
      const tile = tiles.get(v.id);
      if (tile && (tile.show(v, elapsed, dense, dense && headed ? group.prefix : "") || moved)) changed.push(tile);
    }
  }
  fitLines(changed);
  pages.show();
}

/** @param {Vehicle[]} vehicles */
function groupsOf(vehicles) {
  const anyListed = vehicles.some((v) => v.name_source === "list");
  // A crowd of vehicles that no list sorts is easier to read by place.
  const strangers = vehicles.filter((v) => v.name_source !== "list");
  const places = countPrefixes(strangers.length > crowd ? strangers : []);
  /** @type {Map<string, Group>} */
  const groups = new Map();
  for (const v of vehicles) {
    const listed = v.name_source === "list";
    const { prefix } = splitCallSign(v.name);
    const byPlace = !listed && (places.get(prefix) ?? 0) >= 4 && prefix;
    const name = v.group || byPlace || (anyListed && !listed ? t("Nicht in der Liste") : t("Fahrzeuge"));
    const group = groups.get(name) ?? { name, prefix: "", vehicles: [] };
    group.vehicles.push(v);
    groups.set(name, group);
  }
  for (const group of groups.values()) group.prefix = sharedPrefix(group.vehicles);
  return [...groups.values()];
}

/**
 * The start of the call sign that most of the vehicles have. There is none if a name stands alone,
 * since under that heading it would read as one of them.
 * @param {Vehicle[]} vehicles
 */
function sharedPrefix(vehicles) {
  const counts = countPrefixes(vehicles);
  return counts.has("") ? "" : ([...counts].find(([, count]) => count > vehicles.length / 2)?.[0] ?? "");
}

/** @param {Vehicle[]} vehicles */
function countPrefixes(vehicles) {
  /** @type {Map<string, number>} */
  const counts = new Map();
  for (const { prefix } of vehicles.map((v) => splitCallSign(v.name))) counts.set(prefix, (counts.get(prefix) ?? 0) + 1);
  return counts;
}

/** @param {Group[]} groups */
function arrange(groups) {
  const vehicles = groups.flatMap((g) => g.vehicles);
  tiles = new Map(vehicles.map((v) => [v.id, tiles.get(v.id) ?? new Tile()]));
  if (vehicles.length === 0) {
    const hint = t("Fahrzeuge erscheinen hier mit ihrem ersten Status, oder sobald sie in der Fahrzeugliste stehen.");
    pages.setCount(1);
    byId("tiles").replaceChildren(el("div", "empty", el("strong", "", t("Noch kein Fahrzeug")), el("p", "", hint)));
    return;
  }

  const rem = remPx();
  headed = groups.length > 1 || vehicles.length > crowd || Boolean(vehicles[0].group);
  const task = { counts: groups.map((g) => g.vehicles.length), headed, width: board.clientWidth, height: board.clientHeight - 1, rem };
  const plan = phone.matches
    ? planList(task, phoneTileHeight * rem * (vehicles.length > crowd ? 0.9 : 1.5))
    : (planBoard(task, smallestUnit * rem) ?? planPages({ ...task, height: task.height - pageNumberHeight * rem }, smallestUnit * rem));
  board.style.setProperty("--page-gap", `${plan.paneGap}px`);
  pages.setCount(plan.pages);
  dense = plan.unit < denseBelow * rem;

  const sheet = el("div", dense ? "sheet dense" : "sheet");
  const lengths = {
    height: plan.height,
    "--unit": plan.unit,
    "--tile-width": plan.tileWidth,
    "--tile-height": plan.tileHeight,
    "--heading-width": plan.headingWidth,
    "--heading-height": plan.headingHeight,
  };
  for (const [name, px] of Object.entries(lengths)) sheet.style.setProperty(name, `${px}px`);

  for (const at of plan.headings) {
    const { name, prefix } = groups[at.group];
    // "Florian Musterstadt" says all that the group "Musterstadt" would.
    const parts = !dense ? [name] : prefix.endsWith(name) ? [prefix] : [name, prefix];
    sheet.append(place(el("h2", "", el("span", "", parts[0]), el("small", "", parts[1])), at));
  }
  [...tiles.values()].forEach((tile, i) => sheet.append(place(tile.node, plan.tiles[i])));
  byId("tiles").replaceChildren(sheet);
}

/**
 * @param {HTMLElement} node
 * @param {import("./layout.js").Point} at
 */
function place(node, at) {
  node.style.left = `${at.x}px`;
  node.style.top = `${at.y}px`;
  return node;
}
