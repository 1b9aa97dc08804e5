// The pages are written in German; english.js translates them phrase by phrase.

import { english } from "./english.js";

const inEnglish = document.documentElement.lang === "en";

export const locale = inEnglish ? "en-GB" : "de-DE";

/**
 * Translates a German phrase and fills its {} with the values, in order.
 * A phrase with no translation, such as a user's own status text, stays as it is.
 * @param {string} phrase
 * @param {...(string | number)} values
 */
export function t(phrase, ...values) {
  const text = (inEnglish && english.get(phrase)) || phrase;
  let next = 0;
  return text.replace(/\{\}/g, (gap) => String(values[next++] ?? gap));
}

/** Translates the elements that are marked data-t. */
export function translatePage() {
  for (const node of document.querySelectorAll("[data-t]")) node.textContent = t(node.textContent ?? "");
}
