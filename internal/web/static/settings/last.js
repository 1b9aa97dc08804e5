// The bar that names the last change, and takes it back or makes it again.

import { Action } from "../kit/form.js";
import { logOut } from "../kit/login.js";
import { html, useRef } from "../kit/ui.js";
import { t } from "../lib/i18n.js";
import { ActionForm } from "./form.js";
import { change, settings } from "./state.js";

/** @import { FormState } from "../kit/form.js" */

export function LastChange() {
  const { number, revision, can_undo, last, undone, sandbox } = settings.use();
  const isFresh = useRef(revision).current !== revision;
  const words = undone ? t("Zurückgenommen: {}", undone) : last && (isFresh ? last : t("Zuletzt: {}", last));
  return html`
    <footer id="last">
      <${ActionForm} id="last">
        <div class="line">
          <span id="last-change" role="status"><span key=${revision} class=${isFresh ? "fresh" : "muted"}>${words}</span></span>
          ${undone && html`<${Action} label=${t("Wiederholen")} act=${(/** @type {FormState} */ form) => change(form, "ui/redo", {})} />`}
          ${can_undo && html`<${Action} label=${t("Rückgängig")} title=${last} act=${(/** @type {FormState} */ form) => change(form, "ui/undo", { number })} />`}
          ${!sandbox && html`<${Action} id="log-out" label=${t("Abmelden")} act=${() => logOut().then(() => location.assign("./"))} />`}
        </div>
      <//>
    </footer>`;
}
