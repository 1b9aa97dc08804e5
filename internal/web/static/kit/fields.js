// The fields of a form. Each shows and changes the value with its name, and has its errors below it.

import { t } from "../lib/i18n.js";
import { randomKey, same } from "./draft.js";
import { Group, Notes, useField } from "./form.js";
import { Button, html, useId, useRef } from "./ui.js";

/** @import { Children } from "./ui.js" */
/** @typedef {[string | number, string][]} Choices Values with their labels. */
/** @typedef {{name: string, label: string, help?: string}} Common */

/** @param {string} name A hook for a field: its value, and the attributes of its control. */
export function useControl(name) {
  const field = useField(name);
  const id = useId();
  const isWrong = field.form.notesAt(field.path).some(({ verdict }) => verdict === "bad");
  return { ...field, id, control: { name, "data-path": field.path, "aria-invalid": isWrong, "aria-describedby": id } };
}

/** @param {Common & {id: string, show?: (value: any) => string, children?: Children}} props */
export const Labelled = ({ name, label, help, id, show, children }) => html`
  <div class="field">
    <label><span>${label}</span>${children}${help && html`<small class="muted">${help}</small>`}</label>
    <${Notes} name=${name} id=${id} show=${show} />
  </div>`;

/**
 * @typedef {object} TextOptions
 * @property {number} [rows] makes it a box of several lines
 * @property {string[]} [offers] what others have typed here
 * @property {(text: string) => unknown} [parse] from the text to the stored value
 * @property {(value: any) => string} [format] and back
 * @param {Common & TextOptions & Record<string, unknown>} props and those of an input, such as type or required
 */
export function Text({ name, label, help, rows, offers, parse = (text) => text.trim(), format = (value) => value ?? "", ...input }) {
  const { value, set, id, control } = useControl(name);
  // What is being typed stays as it is, spaces and all, for as long as it means the value.
  const typed = useRef("");
  const onInput = (/** @type {{target: HTMLInputElement}} */ { target }) => set(parse((typed.current = target.value)));
  const text = same(parse(typed.current), value) ? typed.current : format(value);
  return html`
    <${Labelled} ...${{ name, label, help, id }} show=${format}>
      <${rows ? "textarea" : "input"} autocomplete="off" rows=${rows} list=${offers && `${id}-offers`} ...${control} ...${input} value=${text} onInput=${onInput} />
      ${offers && html`<datalist id="${id}-offers">${[...new Set(offers)].slice(0, 100).map((offer) => html`<option value=${offer} />`)}</datalist>`}
    <//>`;
}

/** For a Text that holds several words: `...${asWords}`. */
export const asWords = {
  parse: (/** @type {string} */ text) => text.split(/[\s,;]+/).filter(Boolean),
  format: (/** @type {string[] | undefined} */ words) => (words ?? []).join(", "),
};

/** @type {(choices: Choices, value: unknown) => string} */
const labelOf = (choices, value) => choices.find(([known]) => known === value)?.[1] ?? String(value ?? "");

/** @type {(choices: Choices, chosen: (string | number)[]) => Choices} Saving must not drop a stored value unseen. */
const withStrays = (choices, chosen) => [
  ...choices, ...chosen.filter((value) => !choices.some(([known]) => known === value)).map((value) => /** @type {Choices[0]} */ ([value, String(value)])),
];

/** @param {Common & {choices: Choices, value?: string, choose?: (value: any) => void} & Record<string, unknown>} props value and choose stand in for the field's own. */
export function Select({ name, label, help, choices, value: shown, choose, ...select }) {
  const { value, set, id, control } = useControl(name);
  const chosen = shown ?? value ?? "";
  const all = chosen === "" && !choices.some(([known]) => known === "") ? [["", t("Bitte wählen")], ...choices] : withStrays(choices, [chosen]);
  const onChange = (/** @type {{target: HTMLSelectElement}} */ { target }) => (choose ?? set)(all[target.selectedIndex][0]);
  return html`
    <${Labelled} ...${{ name, label, help, id }} show=${(/** @type {unknown} */ v) => labelOf(choices, v ?? "")}>
      <select ...${control} data-missing=${t("Bitte auswählen.")} ...${select} value=${String(chosen)} onChange=${onChange}>
        ${all.map(([option, words]) => html`<option key=${option} value=${String(option)}>${words}</option>`)}
      </select>
    <//>`;
}

/** @param {{label: Children, help?: string} & Record<string, unknown>} props and those of an input */
const Box = ({ label, help, ...input }) => html`
  <label class="check"><input type="checkbox" ...${input} /><div>${label}${help && html`<small class="muted">${help}</small>`}</div></label>`;

/** @param {Common & {inverted?: boolean}} props inverted: the tick stands for false */
export function Check({ name, label, help, inverted = false }) {
  const { value, set, id, control } = useControl(name);
  return html`
    <div class="field">
      <${Box} ...${control} label=${label} help=${help} checked=${Boolean(value) !== inverted} onChange=${() => set(!value)} />
      <${Notes} name=${name} id=${id} show=${(/** @type {unknown} */ v) => (Boolean(v) !== inverted ? t("an") : t("aus"))} />
    </div>`;
}

/** @param {Common & {choices: Choices, required?: boolean}} props Any of the choices may be ticked. */
export function Checklist({ name, label, help, choices, required = false }) {
  const { value, set, id, control } = useControl(name);
  /** @type {(string | number)[]} */
  const chosen = value ?? [];
  const strays = useRef(chosen); // one that is unticked stays on the screen
  const all = withStrays(choices, [...new Set([...strays.current, ...chosen])]);
  const toggle = (/** @type {string | number} */ option) => set(all.map(([known]) => known).filter((known) => chosen.includes(known) !== (known === option)));
  return html`
    <fieldset class="field">
      <legend>${label}</legend>
      <div class="checks">${all.map(([option, words]) => html`
        <${Box} key=${option} ...${control} value=${option} label=${words} checked=${chosen.includes(option)} onChange=${() => toggle(option)}
          required=${required && chosen.length === 0} data-missing=${t("Bitte mindestens eines wählen.")} />`)}
      </div>
      ${help && html`<small class="muted">${help}</small>`}
      <${Notes} name=${name} id=${id} show=${(/** @type {unknown[] | null} */ v) => (v ?? []).map((one) => labelOf(choices, one)).join(", ")} />
    </fieldset>`;
}

/** @param {{name: string, label: string, choices: [string, Children][], required?: boolean}} props One of a few choices, all in view. */
export function Radios({ name, label, choices, required }) {
  const { value, set, id, control } = useControl(name);
  return html`
    <fieldset class="field">
      <legend>${label}</legend>
      ${choices.map(([option, words]) => html`
        <${Box} key=${option} type="radio" ...${control} name=${control["data-path"]} value=${option} label=${words} checked=${option === (value ?? "")}
          onChange=${() => set(option)} required=${required} data-missing=${t("Bitte auswählen.")} />`)}
      <${Notes} name=${name} id=${id} />
    </fieldset>`;
}

/** @param {{label: string, help?: string}} props A password or key, which the daemon never sends back and no storage keeps. */
export function Secret({ label, help }) {
  const { form, path, value: isStored } = useField("has_secret");
  const isTouched = form.edits.some((edit) => edit.path === path);
  return html`
    <${Text} name="secret" type="password" autocomplete="new-password" label=${label} help=${help} parse=${String} placeholder=${isStored ? t("gespeichert") : ""} />
    ${(isStored || isTouched) && html`<${Check} name="has_secret" inverted label=${t("Gespeichertes löschen")} />`}`;
}

/**
 * A list whose items can be added and removed.
 * @param {{name: string, add: string, fresh: () => object, children?: Children}} props add names an item; the children are one item's fields
 */
export function Items({ name, add, fresh, children }) {
  const { form, path, value } = useField(name);
  const node = useRef(/** @type {HTMLElement | null} */ (null));
  // Once it has been drawn.
  const focus = (/** @type {string} */ selector) => setTimeout(() => /** @type {HTMLElement | null | undefined} */ (node.current?.querySelector(selector))?.focus());
  const append = () => {
    const key = randomKey();
    form.set(`${path}/#${key}`, { ...fresh(), key });
    focus(`[data-key="${key}"] :is(input, select, textarea)`);
  };
  const remove = (/** @type {string} */ key) => {
    form.set(`${path}/#${key}`, undefined);
    focus(":scope > .add");
  };
  return html`
    <div class="fields" ref=${node}>
      ${(value ?? []).map((/** @type {{key: string}} */ { key }) => html`
        <div class="item fields" key=${key} data-key=${key}>
          <${Group} name="${name}/#${key}">${children}<${Notes} /><//>
          <${Button} class="quiet" onClick=${() => remove(key)}>${t("Entfernen")}<//>
        </div>`)}
      <${Notes} name=${name} />
      <${Button} class="quiet add" onClick=${append}>+ ${add}<//>
    </div>`;
}
