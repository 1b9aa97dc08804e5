// Marking the parts of an alarm text, and showing a layout in plain words.

import { html, useLayoutEffect, useRef } from "../kit/ui.js";
import { t } from "../lib/i18n.js";

/** @typedef {{before: string, text: string, part: string}} Piece A word or an empty field, after its separator. */

const parts = new Map([
  ["", t("Sonstiges")],
  ["keyword", t("Stichwort")],
  ["town", t("Ort")],
  ["district", t("Ortsteil")],
  ["street", t("Straße")],
  ["house", t("Hausnummer")],
  ["object", t("Objekt")],
  ["number", t("Einsatznummer")],
  ["position", t("Koordinaten")],
  ["remark", t("Bemerkung")],
  ["fixed", t("Immer gleich")],
]);

const visible = (/** @type {string} */ literal) => literal.replaceAll("\n", "↵");

/** @param {{layout: string}} props */
export const LayoutInWords = ({ layout }) => html`
  <p class="layout">${layout.split(/\{(\w*)\}/).map((piece, i) => (i % 2 === 1
    ? html`<span class="part" data-part=${piece}>${parts.get(piece) ?? piece}</span>`
    : /[^ ]/.test(piece) && html`<code>${visible(piece)}</code>`))}</p>`;

/**
 * Each word lies under a list of its own, which mouse, keyboard and a phone all know how to work.
 * @param {{pieces: Piece[], onChange: (pieces: Piece[]) => void}} props
 */
export function Marker({ pieces, onChange }) {
  const node = useRef(/** @type {HTMLElement | null} */ (null));
  useLayoutEffect(() => {
    node.current?.querySelector("select")?.focus({ preventScroll: true });
    node.current?.scrollIntoView({ block: "start" });
  }, []);
  /** @type {(at: number) => (event: {target: HTMLSelectElement}) => void} */
  const mark = (at) => ({ target }) => onChange(pieces.map((piece, i) => (i === at ? { ...piece, part: target.value } : piece)));
  return html`
    <div class="marker fields" ref=${node}>
      <h3>${t("Teile markieren")}</h3>
      <p class="muted">${t("Wählen Sie für jedes Wort, was es ist. Leere Felder gehören dazu. Sonstiges wird klein gezeigt.")}</p>
      <div class="pieces">${pieces.map(({ before, text, part }, i) => html`
        ${before !== " " && before !== "" && html`<code aria-hidden="true">${visible(before)}</code>`}
        <span class="part piece" data-part=${part}>
          <b aria-hidden="true" class=${text ? "" : "muted"}>${text || t("leer")}</b><small aria-hidden="true">${parts.get(part)} ▾</small>
          <select aria-label=${text || t("leer")} value=${part} onChange=${mark(i)}>
            ${[...parts].map(([value, label]) => html`<option value=${value}>${label}</option>`)}
          </select>
        </span>`)}
      </div>
    </div>`;
}
