// What the page knows from the daemon.

import { read, request } from "../kit/http.js";
import { load } from "../kit/login.js";
import { Shared } from "../kit/ui.js";

/** @import { FormState } from "../kit/form.js" */
/** @import { Setup } from "../setup/types.js" */
/** @import { Heard, Proposal, View } from "./types.js" */

export const settings = new Shared(/** @type {View} */ ({}));
/** The latest first; at is on performance.now(). */
export const heard = new Shared(/** @type {(Heard & {at: number})[]} */ ([]));
export const proposal = new Shared(/** @type {Proposal | undefined} */ (undefined));
/** It changes several times a second. */
export const reception = new Shared(/** @type {Setup | undefined} */ (undefined));

/** Fetches in the background, where a dialog for the password would come out of nowhere. */
const peek = async (/** @type {string} */ path) => read(await request(path));

const namesOf = (/** @type {View} */ view) => JSON.stringify([view.rows, view.rules]);

let heardSeq = 0;

/** @param {boolean} afresh Names have changed, so all are wanted and not just the new ones. */
export async function refreshHeard(afresh) {
  /** @type {{seq: number, heard: Heard[]}} */
  const answer = await peek(`ui/heard?after=${afresh ? 0 : heardSeq}`);
  const fresh = answer.heard.map((h) => ({ ...h, at: performance.now() - 1000 * h.age_s }));
  const hasNewVehicle = fresh.some((h) => h.kind === "vehicle" && !heard.value.some((old) => old.id === h.id));
  heardSeq = answer.seq;
  heard.set([...fresh, ...(afresh ? [] : heard.value.filter((old) => !fresh.some((h) => h.id === old.id)))]);
  if (!afresh && !hasNewVehicle) return;
  const asked = namesOf(settings.value);
  const found = await peek("ui/rules");
  if (namesOf(settings.value) === asked) proposal.set(found);
}

/** @param {View} view */
function take(view) {
  const renamed = namesOf(view) !== namesOf(settings.value);
  settings.set(view);
  if (!renamed) return;
  proposal.set(undefined);
  // Without these the page still works, and a lost connection shows by itself.
  refreshHeard(true).catch(() => {});
}

export const start = async () => take(await load("ui/settings"));

/** Takes up what others have changed. It never fails. */
export const refresh = () => peek("ui/settings").then(take, () => {});

/**
 * Sends a change to a route that answers with the new settings.
 * @param {FormState} form
 * @param {Parameters<FormState["send"]>} what
 */
export async function change(form, ...what) {
  try {
    take(await form.send(...what));
  } catch (error) {
    await refresh(); // somebody else was first, or only the answer was lost
    throw error;
  }
}

/** @param {View} view */
export const groupNames = (view) => [...new Set(view.rows.flatMap((row) => row.group || []))];

/**
 * A filter for names: all words of the search, in any order.
 * @param {string} search
 * @returns {(subject: {id: string, name: string, group?: string, type?: string}) => boolean}
 */
export function matching(search) {
  const words = search.toLowerCase().split(/\s+/);
  return ({ id, name, group = "", type = "" }) => words.every((word) => `${id} ${name} ${group} ${type}`.toLowerCase().includes(word));
}
