// The list of what people have changed in a report, and of what they have taken back.

import { Button, html } from "../kit/ui.js";
import { zonedHourMinute } from "../lib/format.js";
import { locale, t } from "../lib/i18n.js";
import { timeSince } from "./parts.js";
import { revise } from "./planned.js";
import { fields } from "./steps.js";

/** @import { Children } from "../kit/ui.js" */
/** @import { Correction, FullReport } from "./types.js" */

/** @param {Correction} c Paper shows it in its place, and has no need to list it. */
const isEntry = (c) => c.kind === "crew" || fields.some(({ field }) => field === c.kind);

/** @param {{report: FullReport}} props */
export function Corrections({ report: { corrections = [], taken_back = [], start } }) {
  /** @type {(c: Correction, how: "take_back" | "redo" | "erase", label: string) => Children} */
  const button = (c, how, label) => html`<${Button} class="small" onClick=${() => revise(how, c, label, describe(c, start))}>${label}<//>`;
  return html`
    ${corrections.length > 0 && html`
      <section id="history" class="card ${corrections.every(isEntry) ? "entries" : ""}">
        <h2>${t("Einträge und Korrekturen")}</h2>
        <${List} id="corrections" corrections=${corrections} start=${start} buttons=${(/** @type {Correction} */ c) => button(c, "take_back", t("Zurücknehmen"))} />
      </section>`}
    ${taken_back.length > 0 && html`
      <section class="card tools">
        <h2>${t("Zurückgenommen")}</h2>
        <${List} id="taken-back" corrections=${taken_back} start=${start}
          buttons=${(/** @type {Correction} */ c) => [button(c, "redo", t("Wiederholen")), button(c, "erase", t("Löschen"))]} />
      </section>`}`;
}

/** @param {{id: string, corrections: Correction[], start: string, buttons: (c: Correction) => Children}} props Those of one minute share a line on paper. */
function List({ id, corrections, start, buttons }) {
  /** @type {Map<string, Correction[]>} */
  const minutes = new Map();
  for (const c of corrections) {
    const when = `${new Date(c.made).toLocaleDateString(locale, { dateStyle: "medium" })} ${zonedHourMinute(c.made)}`;
    minutes.set(when, [...(minutes.get(when) ?? []), c]);
  }
  return html`<ol id=${id} class="corrections">${[...minutes].map(([when, made]) => html`
    <li key=${when} class=${made.every(isEntry) ? "entries" : ""}>
      <span class="when muted">${when}</span>
      <ul>${made.map((c) => html`
        <li key=${c.id} class=${isEntry(c) ? "entries" : ""}>
          <span>
            ${describe(c, start)}
            ${c.has_text && c.kind !== "add" && (c.text ? html`: <span class="words muted">${c.text}</span>` : ` (${t("Text gelöscht")})`)}
            ${c.idle && ` (${t("ohne Wirkung")})`}
          </span>
          <span class="tools">${buttons(c)}</span>
        </li>`)}
      </ul>
    </li>`)}</ol>`;
}

/**
 * @param {Correction} c
 * @param {string} start
 */
function describe(c, start) {
  const name = c.name ?? "?";
  const time = (c.time ? timeSince(c.time, start) : t("gestrichen")) + (c.was ? ` ${t("statt {}", timeSince(c.was, start))}` : "");
  const partTime = c.parts?.length ? timeSince(c.parts[0].time, start) : "";
  switch (c.kind) {
    case "exercise":
      return t("Als Übung markiert");
    case "real":
      return t("Als Einsatz markiert");
    case "alarm":
      return `${t("Alarm")} ${time}`;
    case "end":
      return `${t("Ende")} ${time}`;
    case "join":
      return t("Einsätze von {} und {} zusammengeführt", timeSince(c.anchor.time, start), partTime);
    case "split":
      return t("Geteilt: Abgetrennt ist der Teil von {}", partTime);
    case "add":
      return `${name} ${t("hinzugefügt")}`;
    case "remove":
      return `${name} ${t("entfernt")}`;
    case "confirm":
      return `${name} ${t("bestätigt")}`;
    case "time":
      return `${name}: ${c.step === "alarm" ? t("Alarm") : `Status ${c.step?.at(-1)}`} ${time}`;
    case "crew":
      return `${name}: ${t("Stärke")} ${c.crew ?? t("gestrichen")}`;
    default:
      return (fields.find(({ field }) => field === c.kind)?.label ?? c.kind) + (c.has_text ? "" : ` ${t("gestrichen")}`);
  }
}
