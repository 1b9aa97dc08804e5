// Taking in a list: how each column was read, a way to correct that, and the names that come of it.

import { el, row } from "../lib/dom.js";
import { send } from "../lib/edit.js";
import { t } from "../lib/i18n.js";
import { button, checkbox, form, input, openDialog, Outcome, select } from "./form.js";
import { faultList } from "./rowfaults.js";
import { change, state } from "./state.js";

/** @import { Preview } from "./types.js" */

const maxBytes = 2 << 20;

/** @type {[string, string][]} */
const roles = [
  ["", t("Nicht lesen")], ["id", t("Kennung oder Schleife")], ["vehicle", t("FMS-Kennung")], ["id_part", t("Teil der Kennung")], ["loop", t("Schleife")],
  ["ric", "RIC"], ["pager", t("Schleife oder RIC")], ["sub", t("Unteradresse")], ["name", t("Name")], ["name_part", t("Teil des Namens")],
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

/**
 * @param {Preview} preview
 * @param {(chosen: Record<string, string[]>) => void} correct
 */
function columns({ tables }, correct) {
  const chosen = Object.fromEntries((tables ?? []).map((table) => [table.sheet, table.columns.map(({ role }) => role)]));
  return (tables ?? []).flatMap((table) => [
    el("h3", "", table.sheet ? t("Blatt {}", table.sheet) : t("So wurden die Spalten gelesen")),
    el("div", "columns", ...table.columns.map(({ letter, header, role, samples }, i) => {
      const choice = select(`column-${letter}`, roles, role);
      choice.addEventListener("change", () => {
        chosen[table.sheet][i] = choice.value;
        correct(chosen);
      });
      return el("label", "", el("strong", "", `${letter} ${header}`), el("small", "muted", (samples ?? []).join(", ") || "–"), choice);
    })),
  ]);
}

/** @param {Preview} preview */
function result({ rows, count, renamed, faults }) {
  return [
    faults.length > 0 && faultList(faults, new Set(faults.map(({ file }) => file)).size > 1),
    el("h3", count ? "" : "bad", count ? t("Gefundene Namen: {}", count) : t("Keine Namen gefunden. Wählen Sie oben, welche Spalte die Kennung ist und welche der Name.")),
    renamed > 0 && el("p", "warn", t("Davon heißen bisher anders: {}", renamed)),
    el("div", "scrolls", el("table", "", ...rows.map((r) => row(el("code", "", r.id), r.name, r.group, r.type)))),
  ];
}

/** @param {File} file */
function openUpload(file) {
  const body = { label: file.name, content: "", roles: /** @type {Record<string, string[]> | null} */ (null) };
  const shown = el("div", "fields");
  const outcome = new Outcome();
  const replace = checkbox("replace", t("Die bisher hier eingetragenen Namen löschen"));
  const preview = () => outcome.run(async () => {
    body.content ||= await base64(file);
    shown.inert = true;
    /** @type {Preview} */
    const read = await send("ui/names/upload", body).finally(() => (shown.inert = false));
    shown.replaceChildren(...columns(read, (chosen) => {
      body.roles = chosen;
      preview();
    }), ...result(read).flatMap((child) => child || []));
  });
  openDialog("upload", (close) => form([Object.assign(el("h2", "", file.name), { tabIndex: -1, autofocus: true }), outcome.node, shown, state.view.rows.some((r) => !r.file) && replace.node],
    t("Übernehmen"), () => change("ui/names/upload", { ...body, save: true, replace: replace.box.checked }).then(close), [t("Abbrechen"), close]));
  preview();
}

export function uploadButton() {
  const picker = input({ type: "file", name: "list", hidden: true });
  picker.addEventListener("change", () => {
    if (picker.files?.[0]) openUpload(picker.files[0]);
    picker.value = "";
  });
  return el("span", "", button(t("Liste hochladen"), () => picker.click()), picker);
}
