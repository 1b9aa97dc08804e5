// The dialogs that show what will change before it does: join, split, take back, redo and delete.

import { Effects } from "../kit/dialog.js";
import { Checklist, Radios } from "../kit/fields.js";
import { Form, useField } from "../kit/form.js";
import { send } from "../kit/login.js";
import { html, useLayoutEffect, useState } from "../kit/ui.js";
import { get } from "../lib/api.js";
import { loopName } from "../lib/describe.js";
import { fullDate, zonedHourMinute } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { current, draftID, edit, save, uid } from "./editing.js";
import { timeSince, titleOf } from "./parts.js";
import { steps } from "./steps.js";

/** @import { FormState } from "../kit/form.js" */
/** @import { Effect } from "../kit/http.js" */
/** @import { Children } from "../kit/ui.js" */
/** @import { Correction, FullReport, Report } from "./types.js" */
/** @typedef {{name: string, text: string, choices: [string, string][], default?: string}} Question */
/** @typedef {{of?: string, revision?: string, questions?: Question[], effects?: Effect[], refusal?: string}} Plan of is the change that it was made for */
/** @typedef {(parts: string[]) => object | undefined} Wanted Makes the change from what is ticked, if that is enough for one. */

/** @type {(form: FormState, wanted: Wanted) => object | undefined} */
function changeOf(form, wanted) {
  const { parts = [], answers } = form.draft.over({});
  const change = wanted(parts);
  return change && { ...change, answers };
}

/** @param {{about: string, label: string, wanted: Wanted, close: () => void, children?: Children}} props */
function PlannedForm({ about, label, wanted, close, children }) {
  const [plan, setPlan] = useState(/** @type {Plan} */ ({}));
  const answers = Object.fromEntries((plan.questions ?? []).map((question) => [question.name, question.default]));
  const submit = async (/** @type {FormState} */ form) => {
    const change = changeOf(form, wanted) ?? {};
    const isShown = plan.of === JSON.stringify(change) && plan.revision;
    await save(form, change, isShown ? { confirmed: true, revision: isShown } : undefined);
    close();
  };
  return html`
    <${Form} id=${draftID(about)} stored=${{ answers }} revision=${current.value?.revision} submit=${submit} label=${label} cancel=${close}>
      ${children}
      <${Preview} wanted=${wanted} plan=${plan} setPlan=${setPlan} />
    <//>`;
}

/** @param {{wanted: Wanted, plan: Plan, setPlan: (plan: Plan) => void}} props */
function Preview({ wanted, plan, setPlan }) {
  const { form } = useField();
  const change = changeOf(form, wanted);
  const of = JSON.stringify(change);
  // After a failure, somebody else's change may have raised a new question.
  useLayoutEffect(() => {
    let isWanted = true;
    const asked = change ? send("ui/preview", { uid, ...change }) : Promise.resolve({});
    asked.catch((error) => ({ refusal: error.message })).then((answer) => isWanted && setPlan({ ...answer, of }));
    return () => (isWanted = false);
  }, [of, form.failures]);

  const { questions = [], effects = [], refusal } = plan;
  const isAnswered = questions.every(({ name, choices }) => choices.some(([value]) => value === form.values.answers?.[name]));
  return html`
    ${questions.map(({ name, text, choices }) => html`<${Radios} key=${name} name="answers/${name}" label=${text} choices=${choices} required />`)}
    <div id="preview" class="fields" aria-live="polite">
      ${plan.of !== of ? html`<p class="muted">${t("Einen Moment …")}</p>` : html`
        ${refusal && !form.notes.some(({ text }) => text === refusal) && html`<p class="bad">${refusal}</p>`}
        ${isAnswered && effects.length > 0 && html`<h3>${t("Das ändert sich")}</h3><${Effects} effects=${effects} />`}`}
    </div>`;
}

/** @param {FullReport} report */
export const join = (report) => edit(t("Zusammenführen"), async () => {
  /** @type {Report[]} */
  const others = await get("ui/neighbours", { uid: report.uid });
  if (others.length === 0) throw new Error(t("In den drei Tagen davor und danach gibt es keinen anderen Einsatz."));
  const choices = others.map((other) => [other.uid, html`
    <strong>${fullDate(other.start)} ${zonedHourMinute(other.start)} </strong>${titleOf(other)}${other.exercise && ` (${t("Übung")})`}
    <small class="muted">${other.turnouts.map((trip) => trip.name).join(", ")}</small>`]);
  /** @type {Wanted} */
  const wanted = (parts) => (parts.length ? { edits: parts.map((other) => ({ kind: "join", parts: [other] })) } : undefined);
  return (close) => html`
    <${PlannedForm} about="join" label=${t("Zusammenführen")} wanted=${wanted} close=${close}>
      <${Checklist} name="parts" label=${t("Was gehört zu diesem Einsatz?")} choices=${choices} required />
    <//>`;
});

/** @param {FullReport} report */
export const split = (report) => edit(t("Teilen"), async () => {
  const choices = [
    ...report.calls.map(({ uid: key, time, loops: [loop] }) => ({ key, time, name: `${t("Alarm")} ${loopName(loop)}` })),
    ...report.turnouts.map((trip) => ({ key: trip.key, time: steps.slice(1).map(({ step }) => trip[step]).find(Boolean) ?? report.start, name: trip.name })),
  ].sort((a, b) => Date.parse(a.time) - Date.parse(b.time)).map(({ key, time, name }) => [key, html`<strong>${timeSince(time, report.start)} </strong>${name}`]);
  /** @type {Wanted} */
  const wanted = (parts) => (parts.length ? { edits: [{ kind: "split", parts }] } : undefined);
  return (close) => html`
    <${PlannedForm} about="split" label=${t("Teilen")} wanted=${wanted} close=${close}>
      <${Checklist} name="parts" label=${t("Was soll ein eigener Einsatz werden?")} choices=${choices} required />
    <//>`;
});

/** @type {(how: "take_back" | "redo" | "erase", correction: Correction, label: string, description: string) => Promise<void>} */
export const revise = (how, { id, text }, label, description) => edit(label, async () => (close) => html`
  <${PlannedForm} about="${how} ${id}" label=${label} wanted=${() => ({ [how]: id })} close=${close}>
    <p tabindex="-1" autofocus>${description}</p>
    ${text && html`<p class="quoted">${text}</p>`}
  <//>`);
