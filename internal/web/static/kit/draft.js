// What a person has touched in a form and not yet saved. It lasts as long as the browser's tab.

/**
 * A path goes through the stored values: "broker/url", or "push/#a1/address" for the item of a list whose key is a1.
 * @typedef {{path: string, was: unknown, now: unknown}} Edit
 */

const storagePrefix = "fmsd-draft ";

/** @type {Map<string, Draft>} */
const drafts = new Map();

/** crypto.randomUUID needs HTTPS. */
export const randomKey = () => [...crypto.getRandomValues(new Uint8Array(6))].map((byte) => byte.toString(16).padStart(2, "0")).join("");

/** @type {(path: string, outer: string) => boolean} */
export const isWithin = (path, outer) => outer === "" || path === outer || path.startsWith(`${outer}/`);

/** @type {(value: unknown) => unknown} */
function withoutEmpty(value) {
  if (Array.isArray(value)) return value.length > 0 ? value.map(withoutEmpty) : undefined;
  if (!value || typeof value !== "object") return value || undefined;
  const kept = Object.entries(value).map(([name, part]) => [name, withoutEmpty(part)]).filter(([, part]) => part !== undefined);
  return kept.length > 0 ? Object.fromEntries(kept.sort()) : undefined;
}

/** @type {(a: unknown, b: unknown) => boolean} "", false and [] are the same as a value that is left out. */
export const same = (a, b) => JSON.stringify(withoutEmpty(a)) === JSON.stringify(withoutEmpty(b));

/** @type {(node: any, step: string) => any} */
const child = (node, step) => (step.startsWith("#") ? node?.find((/** @type {any} */ item) => `#${item.key}` === step) : node?.[step]);

/** @type {(values: object, path: string) => any} */
export const valueAt = (values, path) => (path ? path.split("/").reduce(child, values) : values);

/** @type {(node: any, steps: string[], value: unknown) => any} Returns a copy. */
function put(node, [step, ...rest], value) {
  if (step === undefined) return value;
  const old = child(node, step);
  const fresh = put(old, rest, value);
  if (!step.startsWith("#")) return { ...node, [step]: fresh };
  const items = old ? node.map((/** @type {unknown} */ item) => (item === old ? fresh : item)) : [...(node ?? []), fresh];
  return items.filter(Boolean);
}

/** @type {(path: string) => string | undefined} */
const itemAround = (path) => /^(.*#[^/]+)\//.exec(path)?.[1];

export class Draft {
  /** @type {Edit[]} */
  edits = [];
  /** @type {Record<string, unknown>} The touched items as they were, so that they stay on the screen if somebody removes them. */
  items = {};
  /** Part of each change's key; a new one after each success. */
  nonce = randomKey();
  #name;

  /** @param {string} id */
  static of(id) {
    const draft = drafts.get(id) ?? new Draft(id);
    drafts.set(id, draft);
    return draft;
  }

  /** @param {string} id */
  constructor(id) {
    this.#name = storagePrefix + id;
    try {
      Object.assign(this, JSON.parse(sessionStorage.getItem(this.#name) ?? "{}"));
    } catch {
      // Without storage, a draft lasts as long as the page.
    }
  }

  #keep() {
    const edits = this.edits.filter(({ path }) => !/(^|\/)secret$/.test(path)); // a browser writes its storage to disk
    try {
      if (edits.length > 0) sessionStorage.setItem(this.#name, JSON.stringify({ ...this, edits }));
      else sessionStorage.removeItem(this.#name);
    } catch {
      // As above.
    }
  }

  /**
   * The stored values as the person has changed them.
   * @param {object} stored
   * @returns {Record<string, any>}
   */
  over(stored, edits = this.edits) {
    return edits.reduce((values, { path, now }) => {
      const item = itemAround(path);
      const whole = item && !valueAt(values, item) ? put(values, item.split("/"), this.items[item]) : values;
      return put(whole, path.split("/"), now);
    }, stored);
  }

  /**
   * @param {object} stored
   * @param {string} path
   * @param {unknown} now
   */
  set(stored, path, now) {
    const item = itemAround(path);
    if (item) this.items[item] = valueAt(stored, item) ?? this.items[item];
    const earlier = this.edits.find((edit) => edit.path === path);
    this.edits = this.edits.filter((edit) => !isWithin(edit.path, path));
    const untouched = valueAt(this.over(stored), path);
    if (!same(untouched, now)) this.edits.push({ path, was: earlier ? earlier.was : untouched, now });
    this.#keep();
  }

  /**
   * Lets the person's value beat one that they have now seen.
   * @param {import("./http.js").Clash} clash
   */
  insist({ path, stored, gone }) {
    if (gone) this.edits.unshift({ path, was: undefined, now: this.items[path] });
    else this.edits = this.edits.map((edit) => (edit.path === path ? { ...edit, was: stored } : edit));
    this.#keep();
  }

  /** @param {string} path "" is all. */
  discard(path) {
    this.edits = this.edits.filter((edit) => !isWithin(edit.path, path));
    if (this.edits.length === 0) this.nonce = randomKey();
    this.#keep();
  }

  /**
   * What was typed while the edits were on their way stays, and is now based on them.
   * @param {Edit[]} saved
   */
  settle(saved) {
    this.edits = this.edits.filter((edit) => !saved.includes(edit)).map((edit) => {
      const before = saved.find(({ path }) => path === edit.path);
      return before ? { ...edit, was: before.now } : edit;
    });
    this.nonce = randomKey();
    this.#keep();
  }

  /**
   * The same for the same request, until one has succeeded.
   * @param {string} request
   */
  keyFor(request) {
    let hash = 0x811c9dc5; // FNV-1a
    for (let i = 0; i < request.length; i++) hash = Math.imul(hash ^ request.charCodeAt(i), 0x01000193);
    return `${this.nonce}-${(hash >>> 0).toString(16)}`;
  }
}

/** The next person at this browser must not find them. */
export function forgetDrafts() {
  for (const draft of drafts.values()) draft.discard("");
  for (const name of Object.keys(sessionStorage)) if (name.startsWith(storagePrefix)) sessionStorage.removeItem(name);
}
