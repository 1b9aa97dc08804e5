// Events in words.

import { el } from "./dom.js";
import { t } from "./i18n.js";
import { kindOf, signalName } from "./kinds.js";

/** @import { Event, Vehicle } from "./types.js" */

// What a vehicle's display shows for each instruction.
const instructionLetters = "?AECFHJLPUcdhou";

/** @param {string | undefined} source */
export const isGuessed = (source) => source === "assumed" || source === "raw";

/**
 * A loop that is in no list is called "Schleife 12345", which is no guess but needs translating.
 * @param {{id: string, name?: string}} loop
 */
export function loopName({ id, name }) {
  const unlisted = kindOf({ id })?.unlisted;
  return unlisted && (!name || name === `${unlisted} ${id}`) ? t(`${unlisted} {}`, id) : name || id;
}

/** @param {{kind?: string, id: string, name?: string, name_source?: string}} e An event or a vehicle. */
export function nameOf(e) {
  if (kindOf(e)?.loop) return el("span", "name", loopName(e));
  return el("span", isGuessed(e.name_source) ? "name guessed" : "name", e.name || e.id);
}

/** @param {string} status */
export function statusBadge(status) {
  const badge = el("span", "badge", status);
  badge.dataset.status = status;
  return badge;
}

/** @param {Event} e */
export function badgeOf(e) {
  if (e.type === "alarm" || e.type === "signal") return el("span", e.test ? "badge plain" : "badge alarm", "!");
  if (e.type === "status") return statusBadge(e.status ?? "");
  const letter = e.type === "instruction" && instructionLetters[parseInt(e.status ?? "", 16)];
  return el("span", "badge plain", letter || (e.type === "text" ? "T" : "·"));
}

/** @param {Event} e */
export function meaningOf(e) {
  switch (e.type) {
    case "alarm":
      return (e.test ? t("Probealarm") : t("Alarm")) + (e.text ? `: ${oneLine(e.text)}` : "");
    case "announcement":
      return t("Durchsage");
    case "signal":
      return signalName(e.signal ?? "");
    case "text":
      return e.text ? oneLine(e.text) : t("Kurztext (nicht gespeichert)");
    case "data":
      return `${t("Daten")} ${e.data ?? ""}`;
    case "instruction":
      return t("Leitstelle: {}", t(e.status_text ?? ""));
    default:
      return t(e.status_text ?? e.type);
  }
}

/** @param {string} text */
export const oneLine = (text) => text.trim().replace(/\s*\n\s*/g, " · ");

/**
 * Small labels for what is special about an event.
 * @param {Event} e
 */
export function tagsOf(e) {
  const tags = [
    e.sub && `/${e.sub}`,
    e.test && e.type !== "alarm" && t("Probe"),
    e.incomplete && t("unvollständig"),
    e.repeat && t("Wiederholung"),
    e.aided && t("mit Vorwissen erkannt"),
    e.encrypted && t("verschlüsselt"),
  ];
  return tags.flatMap((tag) => (tag ? [" ", el("span", "tag", tag)] : []));
}

/** @param {Vehicle} v */
export const callAge = (v) => v.call_age_s ?? 0;
