// How well telegrams are heard.

import { el } from "../lib/dom.js";
import { decibels } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { kindOf } from "../lib/kinds.js";
import { causeText } from "../lib/verdict.js";

/** @import { Verdict } from "../lib/verdict.js" */

/** Where the daemon's grades of a telegram begin. Its first frame sets them. */
export const grades = { weak_db: 0, strong_db: 0 };

/** @param {{snr_db: number, kind?: string}} heard */
const strength = ({ snr_db, kind }) => snr_db + (kindOf({ kind })?.gain_db ?? 0);

/** @param {{snr_db: number, kind?: string}} heard */
export function qualityCell(heard) {
  const dB = strength(heard);
  const [verdict, word] = dB < grades.weak_db ? ["bad", t("schwach")] : dB < grades.strong_db ? ["warn", t("mäßig")] : ["good", t("gut")];
  const bar = el("span", "bar");
  bar.style.setProperty("--share", `${Math.round(Math.min(Math.max(dB / 30, 0.03), 1) * 100)}%`);
  return el("td", `quality ${verdict}`, bar, ` ${decibels(heard.snr_db)} ${word}`);
}

/** @type {Record<string, [string, string]>} */
const verdicts = {
  good: ["good", t("Der Empfang ist gut.")],
  unknown: ["muted", ""],
  fair: ["warn", t("Der Empfang ist mäßig.")],
  poor: ["bad", t("Der Empfang ist schlecht.")],
  none: ["bad", t("Kein Empfang.")],
};

/**
 * @param {Verdict} verdict
 * @returns {[string, string]} a class and the words
 */
export function wordVerdict(verdict) {
  const [style, words] = verdicts[verdict.grade];
  return [style, `${words} ${causeText(verdict)}`.trim()];
}
