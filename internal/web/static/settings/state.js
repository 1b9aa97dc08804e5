// What the page knows, and the parts of it that are drawn again when that changes.

import { el } from "../lib/dom.js";
import { load, send } from "../lib/edit.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Setup } from "../setup/types.js" */
/** @import { Heard, Proposal, View } from "./types.js" */

export const state = {
  view: /** @type {View} */ ({}),
  /** @type {(Heard & {at: number})[]} The latest first; at is on performance.now(). */
  heard: [],
  /** @type {Proposal | undefined} */
  proposal: undefined,
  /** @type {Setup | undefined} */
  setup: undefined,
};

/** @type {Set<() => void>} */
const watchers = new Set();

export const redraw = () => [...watchers].forEach((update) => update());

/**
 * A node that is drawn again only when what it picks has changed, so that typing elsewhere is not lost.
 * It stops when it has left the page.
 * @template T
 * @param {() => T} pick
 * @param {(value: T) => Child | Child[]} draw
 */
export function watch(pick, draw) {
  const node = el("div", "watched");
  /** @type {string | undefined} */
  let drawn;
  const update = () => {
    if (drawn !== undefined && !node.isConnected) return void watchers.delete(update);
    const value = pick();
    const key = JSON.stringify([value]);
    if (key !== drawn) node.replaceChildren(...[draw(value)].flat().flatMap((child) => child || []));
    drawn = key;
  };
  update();
  watchers.add(update);
  return node;
}

let heardSeq = 0;

/** @param {boolean} afresh Names have changed, so all are wanted and not just the new ones. */
export async function refreshHeard(afresh) {
  /** @type {{seq: number, heard: Heard[]}} */
  const { seq, heard } = await load(`ui/heard?after=${afresh ? 0 : heardSeq}`);
  const fresh = heard.map((h) => ({ ...h, at: performance.now() - 1000 * h.age_s }));
  state.heard = [...fresh, ...(afresh ? [] : state.heard.filter((old) => !fresh.some((h) => h.id === old.id)))];
  heardSeq = seq;
  redraw();
}

/** @param {View} view */
export function take(view) {
  const namesOf = (/** @type {View} */ v) => JSON.stringify([v.rows, v.rules]);
  const renamed = namesOf(view) !== namesOf(state.view);
  state.view = view;
  if (renamed) state.proposal = undefined;
  redraw();
  if (!renamed) return;
  // Without these the page still works, and a lost connection shows by itself.
  refreshHeard(true).then(() => load("ui/rules")).then((proposal) => {
    if (namesOf(state.view) === namesOf(view)) state.proposal = proposal;
    redraw();
  }, () => {});
}

export const refresh = async () => take(await load("ui/settings"));

/**
 * @param {string} path
 * @param {object} body
 */
export async function change(path, body) {
  try {
    take(await send(path, body));
  } catch (error) {
    // It may be saved all the same, as when a list file is broken.
    fetch("ui/settings").then(async (r) => r.ok && take(await r.json()), () => {});
    throw error;
  }
}

/** @param {Partial<View>} patch Its locked fields are left out. */
export const save = (patch) => change("ui/settings", Object.fromEntries(Object.entries(patch).filter(([name]) => !state.view.locked[name])));

/** The groups of the names in force, in their order. */
export const groupNames = () => [...new Set(state.view.rows.flatMap((row) => row.group || []))];
