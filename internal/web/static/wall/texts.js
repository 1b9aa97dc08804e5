// Kurztexte and pager texts. Only `address` puts one on white; every other says whom it went to, or why it is in doubt.

import { el } from "../lib/dom.js";
import { isGuessed, nameOf, oneLine } from "../lib/describe.js";
import { ago } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { splitCallSign } from "./tile.js";

/** @import { Recipient, Vehicle, WallText } from "../lib/types.js" */
/** @typedef {{elapsed: number, vehicles: Vehicle[]}} Screen The seconds since the ages were true, and the vehicles with a tile. */

const mostRecipients = 3;
// Also where it was received with gaps.
const codedPosition = /^\s*#K01;?[NE\d\uFFFD]*;?/;

/**
 * Sorts a text by how large it is shown. Without a certain place, the way there is somewhere in `whole`.
 * @param {WallText} text
 */
function partsOf({ text, keyword = "", place = "", rest = "", dispatch_number: number, position }) {
  const unread = keyword || place ? rest : text;
  const code = codedPosition.exec(unread)?.[0] ?? "";
  const words = unread.slice(code.length).trim();
  const whole = place ? "" : withoutLeading(keyword, words);
  const small = [
    place && oneLine(words),
    number && !words.includes(number) && t("Nr. {}", number),
    position ? `${position.lat.toFixed(5)}, ${position.lon.toFixed(5)}` : code,
  ];
  return { keyword, place, whole, small: small.filter(Boolean).join(" · ") };
}

/**
 * @param {string} keyword
 * @param {string} words
 */
function withoutLeading(keyword, words) {
  const after = words.slice(keyword.length);
  return keyword && words.startsWith(keyword) && /^([\s,;*]|$)/.test(after) ? after.replace(/^[\s,;*]+/, "") : words;
}

/** @param {WallText} text */
function spans(text) {
  const { keyword, place, whole, small } = partsOf(text);
  const size = whole.length > 160 ? "longest" : whole.length > 60 ? "long" : "";
  return [
    keyword && el("span", "keyword", keyword),
    place && el("span", "place", place),
    whole && el("span", `whole ${size}`, oneLine(whole)),
    text.incomplete && el("span", "incomplete", t("unvollständig")),
    small && el("small", "rest", small),
  ].flatMap((part) => (part ? [part, " "] : []));
}

/**
 * The text that was sent for an alarm.
 * @param {WallText} text
 * @param {Screen} screen
 * @param {boolean} [isGuest] The alarm is a neighbour's.
 */
export function address(text, screen, isGuest) {
  if (!text.partial && !isGuest) return el("p", "kurztext address", ...spans(text));
  return el("p", "kurztext partial", recipients(isGuest ? t("an") : t("Nur an"), text, screen), " ", ...spans(text));
}

/**
 * The address of the incident under way, beneath an alarm that may be for somewhere else.
 * @param {WallText} text
 * @param {Screen} screen
 */
export function earlier(text, { elapsed }) {
  return el("p", "kurztext earlier", el("span", "caveat", t("Kein Text zu diesem Alarm. Zum laufenden Einsatz kam {}:", ago(text.age_s + elapsed))), " ", ...spans(text));
}

/**
 * A text that is no address. Whom it went to is as large as what it says.
 * @param {WallText} text
 * @param {Screen} screen
 */
export function addressed(text, screen) {
  return el("p", "kurztext words", el("small", "age", ago(text.age_s + screen.elapsed)), " ", recipients(t("an"), text, screen), " ", ...spans(text));
}

/**
 * What there is room for in a line.
 * @param {WallText} text
 * @param {Screen} screen
 */
export function brief(text, screen) {
  const { keyword, place, whole } = partsOf(text);
  const words = [keyword, place, oneLine(whole), text.incomplete && t("unvollständig")].filter(Boolean).join(" · ");
  return el("span", "", text.partial && recipients(t("an"), text, screen), " ", words);
}

/**
 * @param {string} preposition
 * @param {WallText} text
 * @param {Screen} screen
 */
function recipients(preposition, { to, ours }, { vehicles }) {
  const [first] = to;
  const isAlike = (/** @type {Recipient} */ r) => r === first || Boolean(prefixOf(r)) && prefixOf(r) === prefixOf(first) && !isGuessed(r.name_source);
  const named = to.filter(isAlike).slice(0, mostRecipients);
  // "1/30" is enough for a vehicle of ours, unless the screen shows another with that number.
  const isPlain = ours && vehicles.filter((v) => numberOf(v) === numberOf(first)).map((v) => v.id).join() === first.id;
  return el("span", "recipient", `${preposition} `,
    nameOf(isPlain ? { ...first, name: numberOf(first) } : first),
    ...named.slice(1).map((r) => `, ${numberOf(r)}`),
    to.length > named.length && ` +${to.length - named.length}`, ":");
}

const prefixOf = (/** @type {{name: string}} */ { name }) => splitCallSign(name).prefix;
const numberOf = (/** @type {{name: string}} */ { name }) => splitCallSign(name).number;
