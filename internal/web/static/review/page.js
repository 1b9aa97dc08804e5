// What the review's pages share: the address that holds their choices, their tabs, their filter and their errors.

import { Form } from "../kit/form.js";
import { Select } from "../kit/fields.js";
import { Button, html, render, Shared, useLayoutEffect, useState } from "../kit/ui.js";
import { byId } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { startPage } from "../lib/page.js";

/** @import { FormState } from "../kit/form.js" */
/** @import { Children } from "../kit/ui.js" */
/** @import { GroupChoice } from "./types.js" */

/** Counts how often the page was asked anew. */
const visits = new Shared(0);
export const askAgain = () => visits.set(visits.value + 1);

/** The page's choices, without its colours. */
export function address() {
  const params = new URLSearchParams(location.search);
  params.delete("theme");
  return params;
}

/** @param {Record<string, string | string[] | undefined>} changes An empty text or list takes a parameter out. */
export function setAddress(changes) {
  const params = new URLSearchParams(location.search);
  for (const [name, values] of Object.entries(changes)) {
    params.delete(name);
    for (const value of [values || []].flat()) params.append(name, value);
  }
  if (String(params) !== String(new URLSearchParams(location.search))) history.pushState(null, "", `?${params}`);
  askAgain();
}

/**
 * A hook: asks whenever the address or the key changes, and drops a slow answer to an earlier question.
 * @template T
 * @param {() => Promise<T>} ask
 * @param {unknown} [key]
 * @returns {{answer?: T, error?: Error}} The last answer stays while there is an error.
 */
export function useAnswer(ask, key) {
  const [state, setState] = useState({});
  useLayoutEffect(() => {
    let isWanted = true;
    const settle = (/** @type {object} */ outcome) => {
      if (!isWanted) return;
      setState((old) => ({ ...old, error: undefined, ...outcome }));
      document.body.ariaBusy = "false";
    };
    document.body.ariaBusy = "true";
    ask().then((answer) => settle({ answer }), (error) => settle({ error }));
    return () => (isWanted = false);
  }, [visits.use(), key]);
  return state;
}

/**
 * What lasts from one of these pages to the next.
 * @param {"group" | "list"} name
 * @param {unknown} [value] replaces it
 */
export function remembered(name, value) {
  try {
    if (value) sessionStorage.setItem(`fmsd-review ${name}`, JSON.stringify(value));
    return JSON.parse(sessionStorage.getItem(`fmsd-review ${name}`) ?? "null");
  } catch {
    return value; // a browser without storage
  }
}

/** @param {{tab?: string}} props */
function Tabs({ tab }) {
  /** @type {string[]} */
  const groups = remembered("group", (tab === "list" || tab === "year") && address().getAll("group")) ?? [];
  const withGroups = (search = "") => {
    const params = new URLSearchParams(search);
    params.delete("group");
    for (const group of groups) params.append("group", group);
    return params;
  };
  const tabs = [
    ["list", t("Einsätze"), tab === "list" ? `review?${withGroups()}` : `review?${withGroups(remembered("list")?.search)}#back`],
    ["times", t("Zeitleiste"), "review?view=times"],
    ["year", t("Jahr"), `year?${withGroups()}`],
  ];
  return html`<div class="tabs" role="navigation">${tabs.map(([name, label, href]) => html`<a href=${href} aria-current=${name === tab ? "page" : undefined}>${label}</a>`)}</div>`;
}

/** @param {{tab?: string, filter?: Children, error?: Error, children?: Children}} props */
export const Page = ({ tab, filter, error, children }) => html`
  <${Tabs} tab=${tab} />
  ${filter}
  ${error ? html`<p id="error" class="card bad" role="alert">${error.message}</p>` : html`<div id="report">${children}</div>`}`;

/**
 * A form that chooses what the page shows. A menu, a tick or a number applies at once; a word or a date waits for the button.
 * @param {{id: string, stored: object, apply: (form: FormState) => void, actions?: Children, chips?: Children, children?: Children}} props
 */
export function Filter({ id, stored, apply, actions, chips, children }) {
  const submit = (/** @type {FormState} */ form) => {
    apply(form);
    form.discard();
  };
  /** @type {(event: {target: HTMLInputElement}) => unknown} */
  const onChange = ({ target }) => ["select-one", "checkbox", "number"].includes(target.type) && target.form?.requestSubmit();
  /** @type {(event: {target: HTMLInputElement}) => unknown} */
  const onSearch = ({ target }) => target.value || target.form?.requestSubmit();
  return html`
    <div id="form" class="card">
      <${Form} id="filter ${id}" stored=${stored} submit=${submit} label=${t("Anzeigen")} actions=${actions} quiet>
        <div class="filters" onChange=${onChange} onSearch=${onSearch}>${children}</div>
        ${chips && html`<div class="chips">${chips}</div>`}
      <//>
    </div>`;
}

/** @type {(choice: GroupChoice | undefined) => string} The value of a Groups field: what the address gets, as JSON. */
export function groupValue(choice) {
  const groups = address().has("group") ? address().getAll("group") : choice?.groups;
  return JSON.stringify(groups?.length ? groups : [""]);
}

/** @param {{choice?: GroupChoice}} props */
export function Groups({ choice }) {
  const lists = [choice?.our_groups ?? [], [""], JSON.parse(groupValue(choice)), ...(choice?.all_groups ?? []).map((group) => [group])];
  const choices = new Map(lists.filter((list) => list.length).map((list) => [JSON.stringify(list), list.join(" + ") || t("Alle")]));
  return html`<${Select} name="group" label=${t("Gruppen")} choices=${[...choices]} />`;
}

/** @type {(form: FormState, name: string) => boolean} */
export const isTouched = (form, name) => form.edits.some(({ path }) => path === name);

/** @type {(form: FormState) => {group?: string[]}} Our own groups stay out of the address until somebody chooses. */
export const chosenGroups = (form) => (isTouched(form, "group") ? { group: JSON.parse(form.values.group) } : {});

export const Print = () => html`<${Button} id="print" onClick=${() => print()}>${t("Drucken")}<//>`;

/** @param {() => Children} Content */
export function start(Content) {
  startPage("review", "auto");
  addEventListener("popstate", askAgain);
  addEventListener("pageshow", ({ persisted }) => persisted && askAgain());
  // The colours that somebody has chosen go along to the next page.
  addEventListener("click", ({ target }) => {
    const link = target instanceof Element && target.closest("main a");
    const theme = new URLSearchParams(location.search).get("theme");
    if (!theme || !(link instanceof HTMLAnchorElement)) return;
    const url = new URL(link.href);
    url.searchParams.set("theme", theme);
    link.href = url.href;
  });
  render(html`<${Content} />`, byId("page"));
}
