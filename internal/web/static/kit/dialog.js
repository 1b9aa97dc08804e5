// Dialogs. Escape and Back close one; a form in it keeps its draft.

import { t } from "../lib/i18n.js";
import { Button, html, render } from "./ui.js";

/** @import { Effect } from "./http.js" */
/** @import { Children } from "./ui.js" */

/**
 * @template T
 * @param {string} id
 * @param {string} title
 * @param {(close: (result?: T) => void) => Children} content
 * @returns {Promise<T | undefined>} What it was closed with.
 */
export function openDialog(id, title, content) {
  return new Promise((resolve) => {
    const dialog = Object.assign(document.createElement("dialog"), { id, ariaLabel: title });
    const close = (/** @type {T | undefined} */ result) => {
      resolve(result);
      dialog.close();
    };
    const leave = () => dialog.close();
    addEventListener("popstate", leave);
    dialog.addEventListener("close", () => {
      removeEventListener("popstate", leave);
      render(null, dialog);
      dialog.remove();
      resolve(undefined);
    });
    document.body.append(dialog);
    render(html`<h2>${title}</h2>${content(close)}`, dialog);
    dialog.showModal();
  });
}

/** @param {{effects: Effect[]}} props */
export const Effects = ({ effects }) => html`<ul class="effects">${effects.map(({ text, items, grave }) => html`
  <li class=${grave ? "grave" : ""}>
    <p>${text}</p>
    ${items && html`<ul class="muted">${items.map((item) => html`<li>${item}</li>`)}</ul>`}
  </li>`)}</ul>`;

// The second tap of a double tap must not land on the button that has just appeared under the finger.
const readingMs = 400;

/**
 * Shows what a change would do, and reports whether the person agrees.
 * @param {Effect[]} effects
 * @param {string} label of the button that agrees
 */
export async function agrees(effects, label) {
  const openedAt = performance.now();
  const unlessHasty = (/** @type {() => void} */ act) => (/** @type {MouseEvent} */ event) => {
    if (event.detail === 0 || performance.now() - openedAt > readingMs) act();
  };
  return Boolean(await openDialog("question", t("Das ändert sich"), (/** @type {(yes: boolean) => void} */ close) => html`
    <div class="fields" tabindex="-1" autofocus>
      <${Effects} effects=${effects} />
      <div class="actions">
        <${Button} class="primary" onClick=${unlessHasty(() => close(true))}>${label}<//>
        <${Button} onClick=${unlessHasty(() => close(false))}>${t("Abbrechen")}<//>
      </div>
    </div>`));
}
