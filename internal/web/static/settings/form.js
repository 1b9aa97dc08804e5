// The parts that the forms are made of.

import { el } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { state } from "./state.js";

/** @import { Child } from "../lib/dom.js" */

/** @type {(properties: Partial<HTMLInputElement>) => HTMLInputElement} */
export const input = (properties) => Object.assign(el("input"), { autocomplete: "off" }, properties);

/**
 * @param {string} name
 * @param {[string, string][]} choices Values with their labels. A chosen value that is not among them is added.
 * @param {string} [chosen]
 */
export function select(name, choices, chosen = "") {
  const all = choices.some(([value]) => value === chosen) || !chosen ? choices : [...choices, [chosen, chosen]];
  return Object.assign(el("select", "", ...all.map(([value, label]) => new Option(label, value, false, value === chosen))), { name });
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {string} [help]
 */
export const field = (label, control, help) => el("label", "", el("span", "", label), control, help && el("small", "muted", help));

/**
 * @param {string} name
 * @param {string} label
 * @param {boolean} [checked]
 * @param {string} [help]
 */
export function checkbox(name, label, checked = false, help) {
  const box = input({ type: "checkbox", name, checked });
  return { box, node: el("label", "check", box, el("div", "", label, help && el("small", "muted", help))) };
}

/**
 * Checkboxes, of which any may be ticked.
 * @param {string} name
 * @param {string} legend
 * @param {[string, string][]} choices
 * @param {string[]} chosen One that is not among the choices is added, so that saving does not drop it unseen.
 */
export function checklist(name, legend, choices, chosen) {
  const strays = chosen.filter((value) => !choices.some(([known]) => known === value));
  const boxes = [...choices, ...strays.map((value) => [value, value])].map(([value, label]) => {
    const item = checkbox(name, label, chosen.includes(value));
    item.box.value = value;
    return item;
  });
  return {
    node: el("fieldset", "", el("legend", "", legend), el("div", "checks", ...boxes.map(({ node }) => node))),
    read: () => boxes.filter(({ box }) => box.checked).map(({ box }) => box.value),
  };
}

/**
 * A field for a password or key, which the daemon never sends back.
 * @param {string} label
 * @param {import("./types.js").Hidden} stored
 */
export function secretField(label, stored) {
  const typed = input({ type: "password", name: "secret", autocomplete: "new-password", placeholder: stored.has_secret ? t("gespeichert") : "" });
  const drop = checkbox("drop", t("Gespeichertes löschen"));
  return {
    node: el("div", "fields", field(label, typed), stored.has_secret && drop.node),
    read: () => ({ secret: typed.value, has_secret: !typed.value && !drop.box.checked && stored.has_secret }),
  };
}

/**
 * Greys out what the config file or a flag has set.
 * @param {string} name
 * @param {...Child} children
 */
export function lockable(name, ...children) {
  const key = state.view.locked[name];
  const fields = Object.assign(el("fieldset", "fields", ...children), { disabled: Boolean(key) });
  return el("div", "fields", fields, key && el("p", "locked", t("Gesperrt: {} ist in der Konfigurationsdatei oder beim Aufruf gesetzt.", key)));
}

/**
 * @param {string} label
 * @param {() => unknown} act
 * @param {string} [className]
 */
export function button(label, act, className = "") {
  const node = Object.assign(el("button", className, label), { type: "button" });
  node.addEventListener("click", act);
  return node;
}

/**
 * @param {string} label
 * @param {string} href
 * @param {string} [className]
 */
export const link = (label, href, className = "") => Object.assign(el("a", `button ${className}`, label), { href });

/** Where an action tells what came of it. */
export class Outcome {
  node = el("p", "outcome");
  busy = false;

  constructor() {
    this.node.setAttribute("role", "alert");
  }

  /** @param {() => Promise<string | void>} act Returns the good news, if it has any. */
  async run(act) {
    if (this.busy) return;
    this.busy = true;
    this.tell("muted", t("Einen Moment …"));
    await act().then((news) => this.tell("good", news ?? ""), (error) => this.tell("bad", error.message));
    this.busy = false;
  }

  /**
   * @param {string} verdict
   * @param {string} text
   */
  tell(verdict, text) {
    this.node.className = `outcome ${verdict}`;
    this.node.textContent = text;
  }
}

/**
 * A form with its buttons.
 * @param {Child[]} fields
 * @param {string} label of the button that submits it
 * @param {() => Promise<string | void>} submit
 * @param {...([string, () => Promise<string | void>] | false | undefined)} others
 */
export function form(fields, label, submit, ...others) {
  const outcome = new Outcome();
  const buttons = others.map((other) => other && button(other[0], () => outcome.run(other[1])));
  const node = el("form", "fields", ...fields, outcome.node, el("div", "actions", el("button", "primary", label), ...buttons));
  node.addEventListener("submit", (event) => {
    event.preventDefault();
    outcome.run(submit);
  });
  return node;
}

/**
 * @param {string} id
 * @param {string} title
 * @param {...Child} children
 */
export const card = (id, title, ...children) => Object.assign(el("section", "card fields", el("h2", "", title), ...children), { id: `card-${id}` });

/**
 * Opens a dialog, which leaves the page when it is closed.
 * @param {string} id
 * @param {(close: () => Promise<void>) => Node} fill
 */
export function openDialog(id, fill) {
  const dialog = Object.assign(el("dialog"), { id });
  dialog.append(fill(async () => dialog.close()));
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}

/**
 * Parts of a form that can be added and removed.
 * @template T
 * @param {T[]} values
 * @param {(value: T) => {node: Node, read: () => T}} make
 * @param {string} label of the button that adds one
 * @param {() => T} fresh
 */
export function repeated(values, make, label, fresh) {
  /** @type {Set<() => T>} */
  const readers = new Set();
  const items = el("div", "fields");
  const add = (/** @type {T} */ value) => {
    const { node, read } = make(value);
    const item = el("div", "item fields", node, button(t("Entfernen"), () => {
      readers.delete(read);
      item.remove();
    }, "quiet"));
    readers.add(read);
    items.append(item);
    items.dispatchEvent(new Event("change", { bubbles: true }));
  };
  values.forEach(add);
  return { node: el("div", "fields", items, button(`+ ${label}`, () => add(fresh()), "quiet add")), read: () => [...readers].map((read) => read()) };
}
