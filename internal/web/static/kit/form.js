// A form: it shows stored values under a draft, sends one change at a time, and puts each answer at its field.

import { t } from "../lib/i18n.js";
import { agrees } from "./dialog.js";
import { Draft, isWithin, valueAt } from "./draft.js";
import { Refusal } from "./http.js";
import { download, send } from "./login.js";
import { Button, createContext, html, useContext, useEffect, useLayoutEffect, useMemo, useRedraw, useRef } from "./ui.js";

/** @import { Clash } from "./http.js" */
/** @import { Children } from "./ui.js" */
/** @typedef {{path: string, verdict: "good" | "bad" | "warn" | "muted", text?: string, clash?: Clash}} Note */
/** @typedef {(form: FormState, path: string) => unknown} Act A text that it returns is shown as good news. */

class Declined extends Error {}

export class FormState {
  stored = {};
  revision = "";
  busy = false;
  failures = 0;
  /** @type {Note[]} What came of the last action. */
  notes = [];
  /** @type {Note[]} What is wrong with the stored values. */
  standing = [];
  /** @type {string[]} The paths that can show a note. */
  places = [];
  #label = "";

  /**
   * @param {string} id
   * @param {() => void} redraw
   */
  constructor(id, redraw) {
    this.draft = Draft.of(id);
    this.wasResumed = this.draft.edits.length > 0;
    this.redraw = redraw;
  }

  /** What the person has touched. */
  get edits() {
    return [...this.draft.edits];
  }

  /** What the fields show. */
  get values() {
    return this.draft.over(this.stored);
  }

  /**
   * @param {string} path
   * @param {unknown} value
   */
  set(path, value) {
    this.draft.set(this.stored, path, value);
    this.#mend(path);
  }

  discard(path = "") {
    this.draft.discard(path);
    this.#mend(path);
  }

  /** @param {Clash} clash */
  insist(clash) {
    this.draft.insist(clash);
    this.#mend(clash.path);
  }

  /** @param {string} path News of the form as it was is outdated too. */
  #mend(path) {
    this.notes = this.notes.filter((note) => !isWithin(note.path, path) && note.verdict !== "good");
    this.redraw();
  }

  /** @param {string} place */
  notesAt(place) {
    const nearest = (/** @type {Note} */ note) => this.places.filter((p) => isWithin(note.path, p)).sort((a, b) => b.length - a.length)[0];
    const isUntouched = (/** @type {Note} */ note) => !this.draft.edits.some(({ path }) => isWithin(path, note.path)) && !this.notes.some(({ path }) => path === note.path);
    const standing = place === "" ? [] : this.standing.filter(isUntouched); // the others belong to other forms
    return [...standing, ...this.notes].filter((note) => nearest(note) === place);
  }

  /** @param {Note[]} notes */
  fail(notes) {
    this.notes = notes;
    this.failures++;
    this.redraw();
  }

  /**
   * Runs an action, unless one is running.
   * @param {Act} act
   * @param {string} label of its button
   * @param {string} path where its news goes
   */
  async run(act, label, path) {
    if (this.busy) return;
    [this.busy, this.#label, this.notes] = [true, label, [{ path, verdict: "muted", text: t("Einen Moment …") }]];
    this.redraw();
    try {
      const news = await act(this, path);
      this.notes = typeof news === "string" ? [{ path, verdict: "good", text: news }] : [];
    } catch (error) {
      const { field = path, clashes } = error instanceof Refusal ? error.details : {};
      if (error instanceof Declined) this.notes = [];
      else if (clashes) this.fail(clashes.map((clash) => ({ path: clash.path, verdict: "warn", clash })));
      else this.fail([{ path: field, verdict: "bad", text: /** @type {Error} */ (error).message }]);
    }
    this.busy = false;
    this.redraw();
  }

  /**
   * Sends a change with its key and revision, asks about its effects if the daemon names any, and ends the draft.
   * @param {string} url
   * @param {object} body
   * @param {{confirmed?: boolean, revision?: string}} [seen] for a form that has shown the effects itself
   */
  async send(url, body, seen) {
    const sent = this.edits;
    let basis = { key: this.draft.keyFor(url + JSON.stringify(body)), revision: this.revision, ...seen };
    for (;;) {
      try {
        const answer = await send(url, body, basis);
        this.draft.settle(sent);
        return answer;
      } catch (error) {
        const { effects, revision = "" } = error instanceof Refusal ? error.details : {};
        if (!effects) throw error;
        if (!(await agrees(effects, this.#label))) throw new Declined();
        basis = { ...basis, revision, confirmed: true };
      }
    }
  }
}

const Place = createContext(/** @type {{form: FormState, path: string}} */ ({}));

/**
 * A hook for a field of the form around it.
 * @param {string} [name] Left out, it is the group or item around it.
 */
export function useField(name) {
  const { form, path: around } = useContext(Place);
  const path = [around, name].filter(Boolean).join("/");
  return { form, path, value: valueAt(form.values, path), set: (/** @type {unknown} */ value) => form.set(path, value) };
}

/** @param {{name: string, children?: Children}} props The fields inside are parts of this value. */
export function Group({ name, children }) {
  const { form, path } = useField(name);
  return html`<${Place.Provider} value=${{ form, path }}>${children}<//>`;
}

/** @type {(value: unknown) => string} */
function inWords(value) {
  if (value === true) return t("an");
  if (!value || typeof value !== "object") return String(value || "");
  return Object.entries(value).flatMap(([name, part]) => (name === "key" || part === true ? [] : inWords(part) || [])).join(", ");
}

/** @param {{form: FormState, clash: Clash, show: (value: any) => string}} props */
function ClashNote({ form, clash, show }) {
  const mine = valueAt(form.values, clash.path);
  const isRemoval = mine === undefined && clash.path.includes("#");
  return html`
    <div class="clash" role="alert" tabindex="-1">
      <strong>${clash.gone ? t("Jemand hat diesen Eintrag inzwischen gelöscht.") : t("Jemand hat das inzwischen geändert.")}</strong>
      ${!clash.gone && html`
        <dl>
          <dt>${t("Gespeichert")}</dt><dd>${show(clash.stored) || t("leer")}</dd>
          <dt>${t("Ihre Eingabe")}</dt><dd>${isRemoval ? t("Entfernen") : show(mine) || t("leer")}</dd>
        </dl>`}
      <div class="actions">
        <${Button} onClick=${() => form.insist(clash)}>${t("Meine Eingabe behalten")}<//>
        <${Button} onClick=${() => form.discard(clash.path)}>${t("Meine Eingabe verwerfen")}<//>
      </div>
    </div>`;
}

/**
 * Shows the errors, clashes and news of a field, and of those below it that are not on the screen.
 * @param {{name?: string, id?: string, show?: (value: any) => string}} props show words a value in a clash
 */
export function Notes({ name, id, show = inWords }) {
  const { form, path } = useField(name);
  useLayoutEffect(() => {
    form.places.push(path);
    if (form.standing.length + form.notes.length > 0) form.redraw();
    return () => form.places.splice(form.places.indexOf(path), 1);
  }, [form, path]);
  return html`<div class="notes" id=${id} aria-live="polite">${form.notesAt(path).map(({ verdict, text, clash }) => (clash
    ? html`<${ClashNote} form=${form} clash=${clash} show=${show} />`
    : html`<p class="outcome ${verdict}">${text}</p>`))}</div>`;
}

/**
 * A button that asks the daemon. Its news goes to the item or form around it.
 * @param {{act: Act, label: string} & Record<string, unknown>} props and those of a button
 */
export function Action({ act, label, ...button }) {
  const { form, path } = useField();
  return html`<${Button} ...${button} aria-disabled=${form.busy} onClick=${() => form.run(act, label, path)}>${label}<//>`;
}

/** @param {{url: string, label: string}} props A button in a form, which shows what goes wrong. */
export const Download = ({ url, label }) => html`<${Action} label=${label} act=${() => download(url)} />`;

/**
 * The browser's own messages would be in the browser's language.
 * @param {HTMLFormElement} node
 * @returns {Note[]}
 */
function unfilled(node) {
  /** @type {Map<string, Note>} */
  const notes = new Map();
  for (const { validity, willValidate, dataset } of /** @type {NodeListOf<HTMLInputElement>} */ (node.querySelectorAll("input, select, textarea"))) {
    const { path = "", missing = t("Bitte ausfüllen.") } = dataset;
    if (willValidate && !validity.valid) notes.set(path, { path, verdict: "bad", text: validity.valueMissing ? missing : t("Diese Eingabe ist unvollständig oder ungültig.") });
  }
  return [...notes.values()];
}

/**
 * @param {object} props
 * @param {string} props.id names the draft; a dialog's includes what it is about
 * @param {object} [props.stored] the values as the daemon has them
 * @param {string} [props.revision] of those
 * @param {{path: string, text: string}[]} [props.problems] what is wrong with them
 * @param {Act} [props.submit]
 * @param {string} [props.label] of the button that submits
 * @param {Children} [props.actions] further buttons
 * @param {() => void} [props.cancel] closes the dialog around it
 * @param {boolean} [props.quiet] leaves out the reminder to save, for a form that only chooses what is shown
 * @param {Children} [props.children]
 */
export function Form({ id, stored = {}, revision = "", problems = [], submit, label = t("Speichern"), actions, cancel, quiet, children }) {
  const redraw = useRedraw();
  const form = useMemo(() => new FormState(id, redraw), [id]);
  Object.assign(form, { stored, revision, standing: problems.map((problem) => ({ ...problem, verdict: "bad" })) });

  const node = useRef(/** @type {HTMLFormElement | null} */ (null));
  // Not a layout effect: the fields are drawn after the form.
  useEffect(() => {
    if (form.failures === 0) return;
    /** @type {HTMLElement | null | undefined} */ (node.current?.querySelector("[aria-invalid=true], .clash"))?.focus();
    node.current?.querySelector(".outcome.bad, .clash")?.scrollIntoView({ block: "nearest" });
  }, [form.failures]);

  const onSubmit = (/** @type {SubmitEvent} */ event) => {
    event.preventDefault();
    if (!submit || form.busy) return;
    const mistakes = unfilled(/** @type {HTMLFormElement} */ (event.target));
    if (mistakes.length > 0) form.fail(mistakes);
    else form.run(submit, label, "");
  };
  const giveUp = () => {
    form.discard();
    cancel?.();
  };
  const isUnsaved = submit && !quiet && form.edits.length > 0 && (!cancel || form.wasResumed);
  return html`
    <${Place.Provider} value=${{ form, path: "" }}>
      <form class="fields" ref=${node} novalidate onSubmit=${onSubmit}>
        ${children}
        <${Notes} />
        ${(submit || actions) && html`
          <div class="actions">
            ${submit && html`<button class="primary" aria-disabled=${form.busy}>${label}</button>`}
            ${cancel && html`<${Button} onClick=${giveUp}>${t("Abbrechen")}<//>`}
            ${actions}
            ${isUnsaved && html`<span class="unsaved">${t("Noch nicht gespeichert.")} <${Button} class="quiet" onClick=${() => form.discard()}>${t("Verwerfen")}<//></span>`}
          </div>`}
      </form>
    <//>`;
}
