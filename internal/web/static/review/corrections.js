// The list of what people have changed in a report.

import { byId, el } from "../lib/dom.js";
import { zonedHourMinute } from "../lib/format.js";
import { locale, t } from "../lib/i18n.js";
import { takeBack } from "./dialogs.js";
import { button, timeSince } from "./parts.js";
import { fields } from "./steps.js";

/** @import { Correction, FullReport } from "./types.js" */

const mostLetters = 60;

/** @param {FullReport} report */
export function showCorrections(report) {
  const { corrections = [], start } = report;
  // Those of one minute share a line on paper.
  /** @type {Map<string, HTMLElement[]>} */
  const sittings = new Map();
  for (const c of corrections) {
    const when = `${new Date(c.made).toLocaleDateString(locale, { dateStyle: "medium" })} ${zonedHourMinute(c.made)}`;
    const words = c.has_text && c.kind !== "add" && (c.text ? `: ${c.text.length > mostLetters ? `${c.text.slice(0, mostLetters)} …` : c.text}` : ` (${t("Text gelöscht")})`);
    const item = el("li", "",
      el("span", "", describe(c, start), words && el("span", c.text ? "hint" : "", words), c.idle && ` (${t("ohne Wirkung")})`),
      button(t("Zurücknehmen"), () => takeBack(report, c, describe(c, start)), "small"));
    sittings.set(when, [...(sittings.get(when) ?? []), item]);
  }
  byId("history").hidden = corrections.length === 0;
  byId("corrections").replaceChildren(...[...sittings].map(([when, items]) => el("li", "", el("span", "when muted", when), el("ul", "", ...items))));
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
      return t("Mit dem Einsatz von {} zusammengeführt", partTime);
    case "split":
      return t("Geteilt: Der zweite Einsatz beginnt {}", partTime);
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
