// How well telegrams are heard.

import { el } from "../lib/dom.js";
import { decibels } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { kindOf } from "../lib/kinds.js";

/** @import { Event } from "../lib/types.js" */

// FMS telegrams start to get lost a few dB below the first. The second leaves room for fading.
const weakDb = 8;
const goodDb = 14;

/** @param {{snr_db: number, kind?: string}} heard */
const strength = ({ snr_db, kind }) => snr_db + (kindOf({ kind })?.gain_db ?? 0);

/** @param {{snr_db: number, kind?: string}} heard */
export function qualityCell(heard) {
  const dB = strength(heard);
  const [verdict, word] = dB < weakDb ? ["bad", t("schwach")] : dB < goodDb ? ["warn", t("mäßig")] : ["good", t("gut")];
  const bar = el("span", "bar");
  bar.style.setProperty("--share", `${Math.round(Math.min(Math.max(dB / 30, 0.03), 1) * 100)}%`);
  return el("td", `quality ${verdict}`, bar, ` ${decibels(heard.snr_db)} ${word}`);
}

/**
 * @param {Event[]} events
 * @returns {[string, string]} a class and the advice
 */
export function judgeReception(events) {
  if (events.length === 0) return ["muted", t("Noch kein Telegramm gehört. Zum Prüfen an einem Fahrzeug einen Status drücken.")];
  const weak = events.filter((e) => strength(e) < weakDb).length;
  if (weak > events.length / 4) return ["warn", t("Viele Telegramme sind schwach: die Antenne höher oder freier aufstellen.")];
  return ["good", t("Der Empfang ist gut.")];
}
