// One vehicle's tile.

import { el, setText } from "../lib/dom.js";
import { callAge, isGuessed } from "../lib/describe.js";
import { roughly } from "../lib/format.js";
import { t } from "../lib/i18n.js";

/** @import { Vehicle } from "../lib/types.js" */

// A change of status draws the eye for this long.
const freshSeconds = 20;

/** @type {Record<string, string>} */
export const shortTexts = {
  1: t("Frei, Funk"),
  2: t("Auf Wache"),
  3: t("Anfahrt"),
  4: t("Einsatzort"),
  6: t("Nicht bereit"),
  7: t("Transport"),
  8: t("Am Ziel"),
};

/** @type {Record<string, string>} */
const callTexts = { 0: t("Notruf"), 5: t("Sprechwunsch") };

// In this order: a number such as 1/44/1 with all that follows it, a type such as "HLF 20", the last word.
const distinctiveEnds = [/^(.+?)\s+(\d\w*(?:[/-]\w+)+(?:[\s,].*)?)$/, /^(.+?)\s+([A-Z][\w-]*[A-Z] \d+)$/, /^(.+)\s+(\S+)$/];
const wholeUpTo = 10;

/**
 * Splits "Florian Musterstadt 1/44/1" into what many vehicles share and what tells them apart.
 * A short name such as "DLK 23/12" stays whole.
 * @param {string} name
 */
export function splitCallSign(name) {
  for (const pattern of name.length > wholeUpTo ? distinctiveEnds : []) {
    const match = pattern.exec(name);
    if (match) return { prefix: match[1], number: match[2] };
  }
  return { prefix: "", number: name };
}

export class Tile {
  digit = el("div", "digit");
  prefix = el("span");
  number = el("span");
  type = el("span", "type");
  text = el("span", "text");
  age = el("span", "age");
  lines = [
    el("div", "line prefix", this.prefix),
    el("div", "line call-sign", this.number, this.type),
    el("div", "line state", this.text, this.age),
  ];
  node = el("article", "tile", this.digit, el("div", "lines", ...this.lines));

  /**
   * @param {Vehicle} v
   * @param {number} elapsed Seconds since the ages in v were true.
   * @param {boolean} dense Whether the tile is small.
   * @param {string} headingPrefix What the group's heading says already.
   * @returns {boolean} whether the lines need fitting again
   */
  show(v, elapsed, dense, headingPrefix) {
    const { prefix, number } = splitCallSign(v.name);
    const age = (v.age_s ?? 0) + elapsed;
    const { node } = this;
    const data = { id: v.id, status: v.status ?? "", call: v.call ?? "" };
    for (const [key, value] of Object.entries(data)) if (node.dataset[key] !== value) node.dataset[key] = value;
    const title = [v.name, v.id, isGuessed(v.name_source) && t("Name vermutet"), ...(v.candidates ?? [])].filter(Boolean).join("\n");
    if (node.title !== title) node.title = title;
    node.classList.toggle("stale", Boolean(v.stale));
    node.classList.toggle("missed", Boolean(v.missed));
    node.classList.toggle("fresh", Boolean(v.status) && age < freshSeconds);
    node.classList.toggle("bare", !prefix || prefix === headingPrefix);
    this.number.classList.toggle("guessed", isGuessed(v.name_source));
    setText(this.digit, v.status ?? (v.missed ? "?" : "–"));

    const ageLength = this.age.textContent?.length;
    setText(this.age, v.call ? roughly(callAge(v) + elapsed) : v.status && !v.missed ? roughly(age) : "");
    return [
      setText(this.prefix, prefix),
      setText(this.number, number),
      setText(this.type, v.vehicle_type && !number.includes(v.vehicle_type) ? v.vehicle_type : ""),
      setText(this.text, stateText(v, dense)),
      ageLength !== this.age.textContent?.length,
    ].includes(true);
  }
}

/**
 * @param {Vehicle} v
 * @param {boolean} dense
 */
function stateText(v, dense) {
  if (v.call) return callTexts[v.call];
  if (v.missed) return dense ? t("Verpasst") : t("Status verpasst");
  if (!v.status) return v.heard ? t("Status unbekannt") : t("Noch nie gehört");
  const text = (dense && !v.own_text && shortTexts[v.status]) || t(v.status_text ?? "");
  if (!v.stale) return text;
  return dense ? t("Veraltet") : t("Veraltet: {}", text);
}

// Below this share of its size a line would be unreadable, and is cut instead.
const smallestFit = 0.6;

/**
 * Shrinks lines that are too long, in whatever font the screen has.
 * All are measured at once, so that the browser lays the page out only once.
 * @param {Tile[]} tiles
 */
export function fitLines(tiles) {
  const lines = tiles.flatMap((tile) => tile.lines);
  for (const line of lines) {
    line.style.removeProperty("--fit");
    line.classList.remove("cut");
  }
  const fits = lines.map((line) => (line.scrollWidth > line.clientWidth ? (line.clientWidth - 2) / line.scrollWidth : 1));
  lines.forEach((line, i) => {
    if (fits[i] === 1) return;
    line.style.setProperty("--fit", Math.max(fits[i], smallestFit).toFixed(3));
    line.classList.toggle("cut", fits[i] < smallestFit);
  });
}
