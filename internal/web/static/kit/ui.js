// Preact and htm, and the parts that need no form. A value in a template only ever becomes text.

import htm from "../vendor/htm.js";
import { useLayoutEffect, useReducer } from "../vendor/hooks.js";
import { h } from "../vendor/preact.js";

export { createContext, render } from "../vendor/preact.js";
export { useContext, useEffect, useId, useLayoutEffect, useMemo, useRef, useState } from "../vendor/hooks.js";

/** @typedef {import("../vendor/preact.js").ComponentChildren} Children */

export const html = htm.bind(h);

/** @returns {() => void} Draws the calling component again. */
export const useRedraw = () => /** @type {() => void} */ (useReducer((/** @type {number} */ n) => n + 1, 0)[1]);

/**
 * A value that several parts of a page show.
 * @template T
 */
export class Shared {
  /** @type {Set<() => void>} */
  #users = new Set();

  /** @param {T} value */
  constructor(value) {
    this.value = value;
  }

  /** @param {T} value */
  set(value) {
    this.value = value;
    for (const redraw of this.#users) redraw();
  }

  /** A hook: returns the value, and draws the component again when it changes. */
  use() {
    const redraw = useRedraw();
    useLayoutEffect(() => {
      this.#users.add(redraw);
      return () => this.#users.delete(redraw);
    }, []);
    return this.value;
  }
}

/** @param {{id: string, title: string, class?: string, children?: Children}} props */
export const Card = ({ id, title, class: more = "", children }) => html`<section id="card-${id}" class="card fields ${more}"><h2>${title}</h2>${children}</section>`;

/** @param {Record<string, unknown>} props Those of a button. One that asks the daemon is an Action. */
export const Button = (props) => html`<button type="button" ...${props} />`;

/** @param {{class?: string} & Record<string, unknown>} props Those of a link, which looks like a button. */
export const Link = (props) => html`<a ...${props} class="button ${props.class ?? ""}" />`;
