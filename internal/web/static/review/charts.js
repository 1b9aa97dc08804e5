// Bar charts of plain elements, which print and scale like the rest of the page. Each bar has its number.

import { el } from "../lib/dom.js";

/** @import { Child } from "../lib/dom.js" */
/** @typedef {{label: string, now: number, before?: number, below?: Child, className?: string}} Item */

/**
 * @param {Item[]} items
 * @param {"height" | "width"} length
 * @returns {(item: Item) => HTMLElement} Makes an item's two bars.
 */
function scale(items, length) {
  const most = Math.max(1, ...items.flatMap(({ now, before = 0 }) => [now, before]));
  const bar = (/** @type {string} */ className, /** @type {number} */ value) => {
    const node = el("span", `bar ${className}`, value > 0 && el("span", "", String(value)));
    node.style[length] = `${(100 * value) / most}%`;
    return node;
  };
  return ({ label, now, before }) => Object.assign(el("div", "bars", before !== undefined && bar("before", before), bar("now", now)),
    { title: `${label}: ${now}${before === undefined ? "" : ` (${before})`}` });
}

/**
 * @param {Item[]} items
 * @param {string} [className] "dense" leaves out every other label, and the numbers of the year before.
 */
export function columns(items, className = "") {
  const bars = scale(items, "height");
  const long = items.some(({ now }) => now > 99) ? "long-numbers" : "";
  return el("div", `columns ${className} ${long}`, ...items.map((item) => el("div", item.className, bars(item), el("span", "label", item.label), item.below)));
}

/** @param {Item[]} items */
export function rows(items) {
  const bars = scale(items, "width");
  return el("div", "rows", ...items.flatMap((item) => [el("span", `label ${item.className ?? ""}`, item.label), bars(item)]));
}
