// The rules that fmsd has learnt from the names so far, and what they would call the other vehicles.

import { Action } from "../kit/form.js";
import { Button, Card, html, useState } from "../kit/ui.js";
import { t } from "../lib/i18n.js";
import { ActionForm } from "./form.js";
import { change, proposal, settings } from "./state.js";

/** @import { FormState } from "../kit/form.js" */
/** @import { Proposal, Region } from "./types.js" */

const mostNotes = 5;

// An offer that was turned down stays away, in this browser, until the rule is another.
const declinedKey = "fmsd-declined-rule";

/** @param {Region} region */
const describe = ({ prefix, place, catalog }) => [t("Kennungen {}…", prefix), place, catalog && t("Katalog {}", catalog)].filter(Boolean).join(" · ");

/** @param {Proposal} found */
function notes({ exceptions, questions }) {
  const odd = (exceptions ?? []).map(({ id, name, reason, gives }) => {
    if (reason === "differs") return t("{} ({}) passt nicht zur Regel, die „{}“ ergäbe. Ihr Name bleibt.", name, id, gives ?? "");
    return reason === "no_layout" ? t("Die Zahlen von {} stecken nicht in der Kennung {}. Daraus lässt sich nichts lernen.", name, id) : t("„{}“ ist kein ganzer Funkrufname und zählt nicht mit.", name);
  });
  const open = (questions ?? []).map(({ id, names }) => (names && names.length > 1
    ? t("Noch offen: Heißt {} {}? Benennen Sie dieses Fahrzeug, dann steht es fest.", id, names.map((name) => `„${name}“`).join(t(" oder ")))
    : t("Benennen Sie ein Fahrzeug mit der Kennung {}, dann weiß fmsd mehr.", id)));
  return [...open.slice(0, mostNotes), ...odd.slice(0, mostNotes), ...(odd.length > mostNotes ? [t("{} weitere Ausnahmen.", odd.length - mostNotes)] : [])]
    .map((text) => html`<p class="muted">${text}</p>`);
}

/** @param {{found: Proposal}} props */
function Offer({ found }) {
  const outline = JSON.stringify(found.offered);
  const [declined, setDeclined] = useState(localStorage.getItem(declinedKey));
  const decline = (/** @type {string} */ what) => {
    localStorage.setItem(declinedKey, what);
    setDeclined(what);
  };
  if (declined === outline) return html`<${Button} class="quiet" onClick=${() => decline("")}>${t("Vorgeschlagene Regel ansehen")}<//>`;
  return html`
    <${Card} id="rule" class="offer" title=${t("fmsd hat eine Regel erkannt")}>
      <ul>${found.offered?.map((region) => html`<li class="muted">${describe(region)}</li>`)}</ul>
      <p>${t("So hießen dann die übrigen Fahrzeuge:")}</p>
      <ul class="preview">${found.preview?.map(({ id, name, type }) => html`
        <li><code>${id}</code><span><strong>${name}</strong> <span class="muted">${type}</span></span></li>`)}
      </ul>
      ${notes(found)}
      <${ActionForm} id="offer" label=${t("Regel übernehmen")} submit=${(/** @type {FormState} */ form) => change(form, "ui/rules", { accept: true }, { confirmed: true })}
        actions=${html`<${Button} onClick=${() => decline(outline)}>${t("Nein, danke")}<//>`} />
    <//>`;
}

export function RuleCard() {
  const { rules = [] } = settings.use();
  const found = proposal.use();
  const remarks = found && !found.new ? notes(found) : [];
  const hasNone = rules.length === 0 && !found?.rules?.length;
  return html`
    ${rules.length > 0 && html`
      <details id="card-rules" class="card">
        <summary>${rules.length === 1 ? t("Eine Regel benennt die übrigen Fahrzeuge") : t("{} Regeln benennen die übrigen Fahrzeuge", rules.length)}</summary>
        <${ActionForm} id="rules">
          ${rules.map((region) => html`
            <div class="actions" key=${region.prefix}>
              <span>${describe(region)}</span>
              <${Action} label=${t("Regel löschen")} act=${(/** @type {FormState} */ form) => change(form, "ui/rules", { accept: false, prefix: region.prefix })} />
            </div>`)}
          ${remarks}
        <//>
      </details>`}
    ${found?.new && html`<${Offer} found=${found} />`}
    ${hasNone && remarks.length > 0 && html`<${Card} id="rule" title=${t("Noch keine Regel erkannt")}>${remarks}<//>`}`;
}
