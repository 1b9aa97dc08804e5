// The kit's form, bound to the settings.

import { isWithin } from "../kit/draft.js";
import { Form } from "../kit/form.js";
import { send } from "../kit/login.js";
import { html } from "../kit/ui.js";
import { t } from "../lib/i18n.js";
import { explain } from "./delivery.js";
import { change, settings } from "./state.js";

/** @import { FormState } from "../kit/form.js" */
/** @import { Children } from "../kit/ui.js" */

/**
 * A form whose fields are named like the settings. It saves those that were touched.
 * @param {{id: string, then?: (form: FormState) => unknown} & Record<string, unknown>} props and those of Form
 */
export function SettingsForm({ then, ...props }) {
  const view = settings.use();
  const submit = async (/** @type {FormState} */ form) => {
    await change(form, "ui/edit", { edits: form.edits });
    await then?.(form);
  };
  return html`<${Form} stored=${view} revision=${view.revision} submit=${submit} problems=${view.unfit} ...${props} />`;
}

/** @param {Record<string, unknown>} props Those of Form. For buttons whose changes are no settings: see change. */
export const ActionForm = (props) => html`<${Form} revision=${settings.use().revision} ...${props} />`;

/** @param {{name: string, children?: Children}} props Greys out what the config file or a flag has set. */
export function Lockable({ name, children }) {
  const key = settings.use().locked[name];
  return html`
    <fieldset class="fields" disabled=${Boolean(key)}>${children}</fieldset>
    ${key && html`<p class="locked">${t("Gesperrt: {} ist in der Konfigurationsdatei oder beim Aufruf gesetzt.", key)}</p>`}`;
}

/**
 * Tries one setting or item as it stands in the form, without saving it. Go's trials have what that means for each.
 * @param {FormState} form
 * @param {string} path
 */
export async function tryOut(form, path) {
  const answer = await send("ui/edit/try", { path, edits: form.edits.filter((edit) => isWithin(edit.path, path)) });
  if (answer.error) throw new Error(explain(answer));
  return answer;
}
