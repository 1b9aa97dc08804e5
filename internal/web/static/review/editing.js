// The report on the page, and how its dialogs open and save.

import { openDialog } from "../kit/dialog.js";
import { Draft } from "../kit/draft.js";
import { Refusal } from "../kit/http.js";
import { mayEdit } from "../kit/login.js";
import { Button, html, Shared } from "../kit/ui.js";
import { get } from "../lib/api.js";
import { t } from "../lib/i18n.js";
import { address, askAgain } from "./page.js";

/** @import { FormState } from "../kit/form.js" */
/** @import { Children } from "../kit/ui.js" */
/** @import { FullReport } from "./types.js" */

export const uid = address().get("uid") ?? "";

export const current = new Shared(/** @type {FullReport | undefined} */ (undefined));

export const loadReport = async () => current.set(await get("ui/report", { uid }));

/** @param {string} about */
export const draftID = (about) => `report ${uid} ${about}`;

/** @param {{about: string}} props Stands beside the button whose dialog has a draft. */
export const Unsaved = ({ about }) => Draft.of(draftID(about)).edits.length > 0 && html`<small class="warn draft">${t("Noch nicht gespeichert.")}</small>`;

let isOpen = false;

/**
 * Opens a dialog once the person may edit.
 * @param {string} title
 * @param {() => Promise<(close: () => void) => Children>} prepare
 */
export async function edit(title, prepare) {
  if (isOpen) return; // a double tap
  isOpen = true;
  const content = await mayEdit().then(prepare).catch((error) => (/** @type {() => void} */ close) => html`
    <div class="fields"><p id="problem" class="bad">${error.message}</p><${Button} onClick=${() => close()}>${t("Schließen")}<//></div>`);
  await openDialog("edit", title, content);
  isOpen = false;
  current.set(current.value); // a draft may have come or gone
}

/**
 * Sends a change, and shows the report as it then is.
 * @param {FormState} form
 * @param {object} change
 * @param {{confirmed: boolean, revision: string}} [seen]
 */
export async function save(form, change, seen) {
  try {
    await form.send("ui/correct", { uid, ...change }, seen);
  } catch (error) {
    // Whoever gives their value up must see the other one.
    if (error instanceof Refusal && error.details.clashes) await loadReport().catch(() => {});
    throw error;
  }
  await loadReport().catch(askAgain); // which shows what is wrong
}
