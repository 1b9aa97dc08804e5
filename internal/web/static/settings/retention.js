// How long events and texts are kept.

import { Select } from "../kit/fields.js";
import { Action } from "../kit/form.js";
import { send } from "../kit/login.js";
import { Card, html } from "../kit/ui.js";
import { t } from "../lib/i18n.js";
import { Lockable, SettingsForm } from "./form.js";

const periods = (/** @type {number[]} */ ...counts) => counts.map((n) => [`${n}d`, t("{} Tage", n)]);

/** @type {import("../kit/form.js").Act} */
async function losses(form) {
  /** @type {{effects: import("../kit/http.js").Effect[]}} */
  const { effects } = await send("ui/edit/try", { path: "keep", edits: form.edits });
  return effects.map(({ text }) => text).join("\n") || t("Jetzt würde nichts gelöscht.");
}

export const RetentionCard = () => html`
  <${Card} id="retention" title=${t("Aufbewahrung")}>
    <${SettingsForm} id="retention" actions=${html`<${Action} label=${t("Was ginge verloren?")} act=${losses} />`}>
      <${Lockable} name="keep">
        <${Select} name="keep" label=${t("Meldungen aufbewahren")} choices=${[["", t("Für immer")], ...periods(1095, 365, 90, 30)]} />
      <//>
      <${Lockable} name="keep_texts">
        <${Select} name="keep_texts" label=${t("Texte und Durchsagen aufbewahren")} help=${t("Sie enthalten Adressen.")}
          choices=${[["", t("So lange wie die Meldungen")], ...periods(365, 90, 30, 7), ["never", t("Gar nicht speichern")]]} />
      <//>
    <//>
  <//>`;
