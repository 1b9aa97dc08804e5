// Giving many names a group at once, starting from what the daemon proposes.

import { openDialog } from "../kit/dialog.js";
import { Checklist, Text } from "../kit/fields.js";
import { Group, useField } from "../kit/form.js";
import { Refusal } from "../kit/http.js";
import { Button, Card, html, useMemo, useState } from "../kit/ui.js";
import { t } from "../lib/i18n.js";
import { ActionForm } from "./form.js";
import { change, groupNames, matching, settings } from "./state.js";

/** @import { FormState } from "../kit/form.js" */
/** @import { Row } from "./types.js" */
/** @typedef {{group?: string, ids?: string[]}} Batch Rows that get one group. */

// A phone has to draw them. The search finds the others.
const mostRows = 200;
const byHand = "by-hand";

/** @param {Row[]} rows */
function proposals(rows) {
  /** @type {Record<string, {group: string, ids: string[]}>} */
  const batches = {};
  for (const { id, proposed } of rows) if (proposed) (batches[`for-${encodeURIComponent(proposed)}`] ??= { group: proposed, ids: [] }).ids.push(id);
  return batches;
}

/** @param {Row} row */
const choiceOf = ({ id, name, group }) => [id, group ? `${name} · ${group}` : name];

const GroupName = (/** @type {{label: string}} */ { label }) => html`<${Text} name="group" label=${label} maxlength="100" offers=${groupNames(settings.value)} />`;

/** @param {{rows: Row[]}} props */
function ByHand({ rows }) {
  const { value, set } = useField("ids");
  /** @type {string[]} */
  const ticked = value ?? [];
  const [search, setSearch] = useState("");
  const found = rows.filter(matching(search)).sort((a, b) => Number(Boolean(a.group)) - Number(Boolean(b.group)));
  const shown = new Set([...found.slice(0, mostRows), ...rows.filter(({ id }) => ticked.includes(id))]);
  return html`
    <input type="search" name="search" placeholder=${t("Name oder Kennung suchen")} aria-label=${t("Name oder Kennung suchen")} autocomplete="off" value=${search}
      onInput=${(/** @type {{target: HTMLInputElement}} */ { target }) => setSearch(target.value)}
      onKeyDown=${(/** @type {KeyboardEvent} */ event) => event.key === "Enter" && event.preventDefault()} />
    <${Checklist} name="ids" label=${t("Diese Namen")} choices=${[...shown].map(choiceOf)} />
    <${Button} class="quiet" onClick=${() => set([...new Set([...ticked, ...found.map(({ id }) => id)])])}>${t("Alle {} auswählen", found.length)}<//>
    <${GroupName} label=${t("Kommen in die Gruppe")} />`;
}

/** @param {{close: () => void}} props */
function Grouping({ close }) {
  // As they were when the dialog opened, so that each edit says what the person saw.
  const rows = useMemo(() => settings.value.rows, []);
  const proposed = useMemo(() => proposals(rows), []);
  const byId = useMemo(() => new Map(rows.map((row) => [row.id, row])), []);
  const submit = async (/** @type {FormState} */ form) => {
    /** @type {Record<string, Batch>} */
    const { [byHand]: own = {}, ...others } = form.values;
    if (own.ids?.length && !own.group) throw new Refusal(t("Bitte ausfüllen."), { field: `${byHand}/group` });
    const groups = new Map([...Object.values(others), own].flatMap(({ group, ids = [] }) => (group ? ids.map((id) => [id, group]) : [])));
    await change(form, "ui/names/assign", { edits: [...groups].map(([id, now]) => ({ path: id, was: byId.get(id)?.group, now })) }).catch((error) => {
      if (!error.details?.clashes) throw error;
      /** @type {string[]} */
      const clashes = error.details.clashes.map((/** @type {import("../kit/http.js").Clash} */ { path, stored }) => {
        const row = /** @type {Row} */ (byId.get(path));
        byId.set(path, { ...row, group: String(stored ?? "") });
        return `${row.name}: ${t("Gespeichert")} „${stored ?? ""}“, ${t("Ihre Eingabe")} „${groups.get(path)}“`;
      });
      throw new Refusal([t("Jemand hat das inzwischen geändert."), ...clashes, t("Noch einmal „Speichern“ setzt Ihre Eingabe.")].join("\n"));
    });
    close();
  };
  const hasProposals = Object.keys(proposed).length > 0;
  return html`
    <${ActionForm} id="grouping" stored=${proposed} submit=${submit} cancel=${close}>
      <p class="muted" tabindex="-1" autofocus>${hasProposals
        ? t("Diese Gruppen hat fmsd aus den Namen geraten. Bitte prüfen: Die Gruppe entscheidet, wessen Einsatzadresse eine Wache sieht.")
        : t("Die Gruppe entscheidet, wessen Einsatzadresse eine Wache sieht.")}</p>
      ${Object.entries(proposed).map(([name, { ids }]) => html`
        <div class="item fields" key=${name}>
          <${Group} name=${name}>
            <${GroupName} label=${t("Vorschlag")} />
            <${Checklist} name="ids" label=${t("Für diese Namen")} choices=${ids.map((id) => choiceOf(/** @type {Row} */ (byId.get(id))))} />
          <//>
        </div>`)}
      <details id="by-hand" open=${!hasProposals}>
        <summary>${t("Selbst auswählen")}</summary>
        <div class="fields"><${Group} name=${byHand}><${ByHand} rows=${rows} /><//></div>
      </details>
    <//>`;
}

export const openGrouping = () => openDialog("grouping", t("Gruppen zuordnen"), (close) => html`<${Grouping} close=${close} />`);

/** Stands for as long as fmsd can propose a group. */
export function UngroupedCard() {
  const count = settings.use().rows.filter((row) => row.proposed).length;
  return count > 0 && html`
    <${Card} id="ungrouped" title=${t("Namen ohne Gruppe")}>
      <p>${t("Ohne Gruppe wird kein Kurztext zur Einsatzadresse. Für {} davon hat fmsd einen Vorschlag.", count)}</p>
      <${Button} class="primary" onClick=${openGrouping}>${t("Vorschläge ansehen")}<//>
    <//>`;
}
