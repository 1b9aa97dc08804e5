// Every name: those that are missing, those in force with their groups and order, and lists in and out.

import { Action, Download } from "../kit/form.js";
import { Button, Card, html, useState } from "../kit/ui.js";
import { t } from "../lib/i18n.js";
import { ActionForm } from "./form.js";
import { openGrouping, UngroupedCard } from "./grouping.js";
import { openGroup, openName } from "./naming.js";
import { FaultList } from "./rowfaults.js";
import { RuleCard } from "./rules.js";
import { change, heard, matching, settings } from "./state.js";
import { HeardTiles, RowTile } from "./tiles.js";
import { UploadButton } from "./upload.js";

/** @import { FormState } from "../kit/form.js" */
/** @import { Row } from "./types.js" */
/** @typedef {ReturnType<typeof matching>} Filter */

// A phone has to draw them. The search finds the others.
const mostRows = 400;
const mostUnnamed = 12;

/** @param {Row[]} rows */
function byGroup(rows) {
  /** @type {Map<string, Row[]>} */
  const groups = new Map();
  for (const { group = "" } of rows) groups.set(group, []);
  for (const row of rows) groups.get(row.group ?? "")?.push(row);
  return [...groups];
}

/** @param {{id: string, wholeGroup?: boolean, at: number, of: number}} props Buttons that swap a row, or its group, with a neighbour. */
function Arrows({ id, wholeGroup, at, of }) {
  const move = (/** @type {number} */ by) => (/** @type {FormState} */ form) => change(form, "ui/names/move", { id, whole_group: wholeGroup, by });
  return html`
    <span class="arrows">
      <${Action} label="↑" aria-label=${t("Nach vorn")} disabled=${at === 0} act=${move(-1)} />
      <${Action} label="↓" aria-label=${t("Nach hinten")} disabled=${at === of - 1} act=${move(1)} />
    </span>`;
}

/** @param {{wanted: Filter, sorting: boolean}} props */
function Rows({ wanted, sorting }) {
  const view = settings.use();
  const matches = view.rows.filter(wanted);
  const shown = new Set(matches.slice(0, mostRows));
  return html`
    ${byGroup(view.rows).map(([name, rows], g, groups) => rows.some((row) => shown.has(row)) && html`
      <section class="group" key=${name}>
        <header>
          <h3>${name || t("Ohne Gruppe")}</h3>
          ${view.groups?.some((own) => own.toLowerCase() === name.toLowerCase()) && html`<span class="tag">${t("eigene")}</span>`}
          ${sorting && html`<${Arrows} id=${rows[0].id} wholeGroup at=${g} of=${groups.length} />`}
          ${!sorting && name && html`<${Button} class="quiet" onClick=${() => openGroup(name)}>${t("Umbenennen")}<//>`}
        </header>
        <div class="tiles">${rows.map((row, i) => shown.has(row) && (sorting
          ? html`<div class="sorted" key=${row.id}><${RowTile} row=${row} /><${Arrows} id=${row.id} at=${i} of=${rows.length} /></div>`
          : html`<${RowTile} key=${row.id} row=${row} />`))}
        </div>
      </section>`)}
    ${matches.length > shown.size && html`<p class="muted">${t("{} weitere findet die Suche.", matches.length - shown.size)}</p>`}`;
}

/** @param {{wanted: Filter}} props */
function Unnamed({ wanted }) {
  const [showsAll, setShowsAll] = useState(false);
  const all = heard.use().filter((h) => !h.listed && wanted(h));
  return html`
    <${Card} id="heard" title=${t("Gehört, aber nicht eingetragen")}>
      <${HeardTiles} all=${showsAll ? all : all.slice(0, mostUnnamed)} nothing=${t("Nichts Neues gehört.")} />
      ${!showsAll && all.length > mostUnnamed && html`<${Button} class="quiet" onClick=${() => setShowsAll(true)}>${t("Alle {} zeigen", all.length)}<//>`}
    <//>`;
}

export function Names() {
  const { row_faults } = settings.use();
  const [search, setSearch] = useState("");
  const [sorting, setSorting] = useState(false);
  const wanted = matching(search);
  return html`
    ${row_faults.length > 0 && html`<${Card} id="faults" title=${row_faults.some(({ lost }) => lost) ? t("Fehler in Ihren Listen") : t("Hinweise zu Ihren Listen")}><${FaultList} faults=${row_faults} withFile /><//>`}
    <${UngroupedCard} />
    <${RuleCard} />
    <div class="fields">
      <input type="search" name="search" placeholder=${t("Name oder Kennung suchen")} aria-label=${t("Name oder Kennung suchen")} autocomplete="off"
        value=${search} onInput=${(/** @type {{target: HTMLInputElement}} */ { target }) => setSearch(target.value)} />
    </div>
    <${Unnamed} wanted=${wanted} />
    <${Card} id="names" title=${t("Eingetragen")}>
      <${ActionForm} id="names" actions=${html`
        <${Button} class="primary" onClick=${() => openName()}>+ ${t("Name")}<//>
        <${UploadButton} />
        <${Download} url="ui/names.csv" label=${t("Als CSV laden")} />
        <${Button} onClick=${openGrouping}>${t("Gruppen zuordnen")}<//>
        <${Button} aria-pressed=${sorting} onClick=${() => setSorting(!sorting)}>${t("Reihenfolge")}<//>`} />
      <${ActionForm} id="order"><${Rows} wanted=${wanted} sorting=${sorting} /><//>
    <//>`;
}
