// A vehicle or loop as something to tap. Unlike the wall's tiles, each shows its identifier.

import { Button, html, useEffect, useRedraw } from "../kit/ui.js";
import { ago } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { openName } from "./naming.js";

/** @import { Heard, Row } from "./types.js" */

/** @type {Record<string, string>} */
export const kinds = { vehicle: t("Fahrzeug"), loop: t("Schleife"), ric: "RIC", station: t("Standort") };

const freshSeconds = 30;

/** @param {{row: Row}} props */
export function RowTile({ row }) {
  const details = [row.kind !== "vehicle" && kinds[row.kind], row.type, row.file].filter(Boolean).join(" · ");
  return html`
    <${Button} class="name-tile ${row.kind}" data-id=${row.id} onClick=${() => openName(row)}>
      <strong>${row.name}</strong><small class="muted"><code>${row.id}</code> ${details}</small>
    <//>`;
}

/** @param {{all: (Heard & {at: number})[], nothing: string}} props nothing is what to say while there is none. */
export function HeardTiles({ all, nothing }) {
  const redraw = useRedraw();
  useEffect(() => {
    const timer = setInterval(redraw, 5000);
    return () => clearInterval(timer);
  }, []);
  if (all.length === 0) return html`<p class="waiting">${nothing}</p>`;
  return html`<div class="tiles">${all.map((h) => {
    const seconds = (performance.now() - h.at) / 1000;
    const isFresh = seconds < freshSeconds;
    return html`
      <${Button} key=${h.id} class="name-tile unnamed ${h.kind} ${isFresh ? "just" : ""}" data-id=${h.id} onClick=${() => openName(h)}>
        <span>${h.status && html`<span class="badge" data-status=${h.status}>${h.status}</span>`} <strong class=${h.guessed ? "guessed" : ""}>${h.name}</strong></span>
        <small class="muted"><code>${h.id}</code> ${isFresh ? t("gerade eben") : ago(seconds)}</small>
      <//>`;
  })}</div>`;
}
