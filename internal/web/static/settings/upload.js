// Taking in a list: how each column was read, a way to correct that, and what it would change.

import { Effects, openDialog } from "../kit/dialog.js";
import { Check, Radios, Select } from "../kit/fields.js";
import { useField } from "../kit/form.js";
import { send } from "../kit/login.js";
import { Button, html, useEffect, useRef, useState } from "../kit/ui.js";
import { t } from "../lib/i18n.js";
import { ActionForm } from "./form.js";
import { openGrouping } from "./grouping.js";
import { FaultList } from "./rowfaults.js";
import { change, settings } from "./state.js";

/** @import { FormState } from "../kit/form.js" */
/** @import { Preview, Table } from "./types.js" */

const maxBytes = 2 << 20;

const roles = [
  ["", t("Nicht lesen")], ["id", t("Kennung, Schleife oder RIC")], ["vehicle", t("FMS-Kennung")], ["id_part", t("Teil der Kennung")], ["loop", t("Schleife")],
  ["ric", "RIC"], ["pager", t("Schleife oder RIC")], ["sub", t("Unteradresse")], ["meaning", t("Bedeutung der Unteradresse")],
  ...["a", "b", "c", "d"].map((sub) => [`sub_${sub}`, t("Text zur Unteradresse {}", sub.toUpperCase())]),
  ["name", t("Name")], ["name_part", t("Teil des Namens")],
  ["group", t("Gruppe")], ["type", t("Typ")], ["order", t("Reihenfolge")], ["opta", "OPTA"], ["organisation", t("Organisation")],
  ["kreis", t("Landkreis")], ["gemeinde", t("Gemeinde")],
];

/**
 * @param {File} file
 * @returns {Promise<string>}
 */
function base64(file) {
  return new Promise((resolve, reject) => {
    if (file.size > maxBytes) throw new Error(t("Die Datei ist größer als 2 MB. Ist es die richtige?"));
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result).split("base64,")[1] ?? "");
    reader.onerror = () => reject(new Error(t("Die Datei lässt sich nicht öffnen.")));
    reader.readAsDataURL(file);
  });
}

/** @param {{table: Table}} props */
function Columns({ table: { sheet, columns, remarks } }) {
  const { value: corrected, set } = useField("roles");
  /** @type {string[]} */
  const chosen = corrected?.[sheet] ?? columns.map(({ role }) => role);
  return html`
    <h3>${sheet ? t("Blatt {}", sheet) : t("So wurden die Spalten gelesen")}</h3>
    <div class="columns">${columns.map(({ letter, header, samples }, i) => html`
      <${Select} name="column-${letter}" label="${letter} ${header}" help=${(samples ?? []).join(", ") || "–"} choices=${roles} value=${chosen[i] ?? ""}
        choose=${(/** @type {string} */ role) => set({ ...corrected, [sheet]: chosen.map((old, k) => (k === i ? role : old)) })} />`)}
    </div>
    ${remarks && html`<small class="muted">${t("Als Überschrift oder Bemerkung gelesen:")} ${remarks.map(({ line, text }) => `${t("Zeile {}", line)} „${text}“`).join(", ")}</small>`}`;
}

const readings = [["ric", t("RICs von Meldern")], ["vehicle", t("FMS-Kennungen, denen vorn die Null fehlt")]];

/** @param {{preview: Preview}} props */
const Result = ({ preview: { rows, count, faults, effects } }) => html`
  ${faults.length > 0 && html`<${FaultList} faults=${faults} withFile=${new Set(faults.map(({ file }) => file)).size > 1} />`}
  ${effects.length > 0 && html`<h3>${t("Das ändert sich")}</h3><${Effects} effects=${effects} />`}
  <h3 class=${count ? "" : "bad"}>${count ? t("Gefundene Namen: {}", count) : t("Keine Namen gefunden. Wählen Sie oben, welche Spalte die Kennung ist und welche der Name.")}</h3>
  <div class="scrolls"><table><tbody>${rows.map((r) => html`
    <tr><td><code>${r.id}</code></td><td>${r.name}</td><td>${r.group}</td><td>${r.type}</td></tr>`)}
  </tbody></table></div>`;

/** @param {{file: File, preview?: Preview, show: (preview: Preview) => void}} props Reads the file again whenever a choice changes. */
function Reading({ file, preview, show }) {
  const { form, value: choices } = useField();
  const wanted = JSON.stringify(choices);
  const tried = useRef("");
  useEffect(() => {
    if (form.busy || tried.current === wanted) return;
    tried.current = wanted;
    form.run(async () => show({ ...(await send("ui/names/upload", { label: file.name, content: await base64(file), ...choices })), choices: wanted }), "", "");
  });
  return preview && html`
    ${preview.tables?.map((table) => html`<${Columns} table=${table} />`)}
    ${preview.ambiguous && html`<${Radios} name="seven" label=${t("Manche Nummern haben sieben Stellen. Was sind sie?")} choices=${readings} required />`}
    ${settings.value.rows.some((r) => !r.file) && html`<${Check} name="replace" label=${t("Die bisher hier eingetragenen Namen löschen")} />`}
    <${Result} preview=${preview} />`;
}

/** @param {{file: File, close: () => void}} props */
function UploadForm({ file, close }) {
  const [preview, setPreview] = useState(/** @type {Preview | undefined} */ (undefined));
  const submit = async (/** @type {FormState} */ form) => {
    if (!preview) throw new Error(t("Diese Datei ließ sich nicht lesen. Bitte abbrechen und neu wählen."));
    // What is grave is asked again, since it may have been out of sight.
    const isSeen = preview.choices === JSON.stringify(form.values) && !preview.effects.some(({ grave }) => grave);
    const seen = isSeen ? { confirmed: true, revision: preview.revision } : undefined;
    await change(form, "ui/names/upload", { label: file.name, content: await base64(file), ...form.values, save: true }, seen);
    close();
    if (settings.value.rows.some((row) => row.proposed)) openGrouping();
  };
  return html`
    <${ActionForm} id="upload ${file.name} ${file.size} ${file.lastModified}" label=${t("Übernehmen")} submit=${submit} cancel=${close}>
      <div class="fields" tabindex="-1" autofocus><${Reading} file=${file} preview=${preview} show=${setPreview} /></div>
    <//>`;
}

export function UploadButton() {
  const picker = useRef(/** @type {HTMLInputElement | null} */ (null));
  const picked = (/** @type {{target: HTMLInputElement}} */ { target }) => {
    const file = target.files?.[0];
    if (file) openDialog("upload", file.name, (close) => html`<${UploadForm} file=${file} close=${close} />`);
    target.value = "";
  };
  return html`<${Button} onClick=${() => picker.current?.click()}>${t("Liste hochladen")}<//><input type="file" name="list" hidden ref=${picker} onChange=${picked} />`;
}
