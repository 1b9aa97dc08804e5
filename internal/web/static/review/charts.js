// Bar charts that the browser lays out, so that they fit the page. Each bar has its number.

import { html } from "../kit/ui.js";

/** @import { Children } from "../kit/ui.js" */
/** @typedef {{label: string, now: number, before?: number, below?: Children, look?: string}} Item */

/**
 * @param {Item[]} items
 * @param {"height" | "width"} length
 * @returns {(item: Item) => Children} Draws an item's two bars.
 */
function scale(items, length) {
  const most = Math.max(1, ...items.flatMap(({ now, before = 0 }) => [now, before]));
  /** @type {(look: string, value: number) => Children} */
  const bar = (look, value) => html`<span class="bar ${look}" style=${{ [length]: `${(100 * value) / most}%` }}>${value > 0 && html`<span>${value}</span>`}</span>`;
  return ({ label, now, before }) => html`
    <div class="bars" title="${label}: ${now}${before === undefined ? "" : ` (${before})`}">${before !== undefined && bar("before", before)}${bar("now", now)}</div>`;
}

/** @param {{items: Item[], look?: string, children?: Children}} props The look "dense" leaves out every other label, and the numbers of the year before. */
export function Columns({ items, look = "", children }) {
  const bars = scale(items, "height");
  return html`
    <div class="columns ${look} ${items.some(({ now }) => now > 99) ? "long-numbers" : ""}">
      ${items.map((item) => html`<div class=${item.look}>${bars(item)}<span class="label">${item.label}</span>${item.below}</div>`)}
      ${children}
    </div>`;
}

/** @param {{items: Item[]}} props */
export function Rows({ items }) {
  const bars = scale(items, "width");
  return html`<div class="rows">${items.map((item) => html`<span class="label ${item.look ?? ""}">${item.label}</span>${bars(item)}`)}</div>`;
}
