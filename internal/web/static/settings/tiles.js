// A vehicle or loop as something to tap. Unlike the wall's tiles, each shows its identifier.

import { el } from "../lib/dom.js";
import { ago } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { openName } from "./naming.js";
import { watch } from "./state.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Heard, Row } from "./types.js" */

/** @type {Record<string, string>} */
export const kinds = { vehicle: t("Fahrzeug"), loop: t("Schleife"), ric: "RIC", station: t("Standort") };

const freshSeconds = 30;

/**
 * @param {Row | Heard} subject
 * @param {string} className
 * @param {...Child} children
 */
function tile(subject, className, ...children) {
  const node = Object.assign(el("button", `name-tile ${className}`, ...children), { type: "button" });
  node.dataset.id = subject.id;
  node.addEventListener("click", () => openName(subject));
  return node;
}

/** @param {Row} row */
export function rowTile(row) {
  const details = [row.kind !== "vehicle" && kinds[row.kind], row.type, row.file].filter(Boolean).join(" · ");
  return tile(row, row.kind, el("strong", "", row.name), el("small", "muted", el("code", "", row.id), details && ` ${details}`));
}

/**
 * @param {() => (Heard & {at: number})[]} pick
 * @param {string} nothing what to say while there is none
 */
export function heardTiles(pick, nothing) {
  // In few steps: a tile that is drawn again under a finger loses the tap.
  const age = (/** @type {number} */ at) => {
    const seconds = (performance.now() - at) / 1000;
    return seconds < freshSeconds ? "" : ago(Math.max(seconds - (seconds % 60), freshSeconds));
  };
  return watch(() => pick().map((h) => ({ ...h, at: 0, when: age(h.at) })), (heard) => {
    if (heard.length === 0) return el("p", "waiting", nothing);
    return el("div", "tiles", ...heard.map((h) => {
      const badge = h.status && el("span", "badge", h.status);
      if (badge) badge.dataset.status = h.status;
      return tile(h, `${h.kind} unnamed ${h.when ? "" : "just"}`,
        el("span", "", badge, " ", el("strong", h.guessed ? "guessed" : "", h.name)),
        el("small", "muted", el("code", "", h.id), ` ${h.when || t("gerade eben")}`));
    }));
  });
}
