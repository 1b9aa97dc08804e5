// The incidents, and the texts that stand apart from them. The daemon has decided what belongs to what.

import { byId, el, setChildren } from "../lib/dom.js";
import { isGuessed, loopName, nameOf, oneLine, statusBadge } from "../lib/describe.js";
import { signalName } from "../lib/kinds.js";
import { roughly, stopwatch } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { more } from "./banners.js";
import { announcementButton } from "./sound.js";
import { shortTexts, splitCallSign } from "./tile.js";

/** @import { Banner, Crew, WallText } from "../lib/types.js" */

// Limits that keep room for the board. What is left out is counted.
const mostBanners = 3;
const mostOwn = 4;
const mostStrips = 3;
const mostLoops = 40;
const mostTexts = 2;
const mostApart = 3;
const mostCrews = 16;

/**
 * @param {Banner[]} incidents The most urgent first.
 * @param {WallText[]} apart
 * @param {number} elapsed
 */
export function showIncidents(incidents, apart, elapsed) {
  const whole = incidents.filter((b, i) => b.whole && i < (b.ours ? mostOwn : mostBanners));
  const lines = incidents.filter((b) => !whole.includes(b) && b.state !== "test").concat(incidents.filter((b) => b.state === "test").slice(0, 1));
  const leftOut = (/** @type {number} */ i, /** @type {number} */ most, /** @type {number} */ count) => (i === most - 1 ? count - most : 0);
  setChildren(byId("alarms"), [
    ...whole.map((b, i) => banner(b, elapsed, b.state !== "alarm" || i >= (b.ours && whole.length <= 2 ? 2 : 1))),
    ...lines.slice(0, mostStrips).map((b, i) => strip(b, elapsed, leftOut(i, mostStrips, lines.length))),
  ]);
  setChildren(byId("apart"), apart.slice(0, mostApart).map((text, i) =>
    el("section", text.ours ? "apart ours" : "apart",
      el("small", "", t("Kurztext")), addressed(text), more("span", leftOut(i, mostApart, apart.length)), el("small", "age", roughly(text.age_s + elapsed)))));
}

/** @param {Banner} b */
function labelOf(b) {
  return { alarm: b.first_age_s ? t("Nachalarm") : t("Alarm"), running: t("Einsatz"), all_clear: t("Entwarnung"), test: t("Probealarm") }[b.state];
}

/** @param {Banner} b */
const ageOf = (b) => (b.state === "alarm" ? b.age_s : (b.first_age_s ?? b.age_s));

/** @param {Banner} b */
const signalsOf = (b) => [...new Set(b.loops.flatMap((loop) => (loop.signal ? [signalName(loop.signal)] : [])))];

/** @param {Banner} b */
const encryptedTag = (b) => !b.address && b.loops.some((loop) => loop.encrypted) &&
  el("p", "kurztext later", el("span", "words", t("Text verschlüsselt: siehe Melder")));

/**
 * @param {Banner} b
 * @param {number} elapsed
 * @param {boolean} compact
 */
function banner(b, elapsed, compact) {
  const signals = signalsOf(b);
  // Where the loops got different signals, each shows its own.
  const loops = b.loops.slice(0, mostLoops).map((loop) =>
    el("li", "", loopName(loop), signals.length > 1 && loop.signal && el("small", "", ` ${signalName(loop.signal)}`)));
  const size = loops.length === 1 ? "one" : loops.length <= 4 ? "few" : loops.length <= 12 ? "many" : "crowd";
  const isAlarm = b.state === "alarm";
  const classes = ["banner incident", b.state, b.ours && "ours", compact && "compact", (b.address ?? b.earlier) && "addressed", isAlarm && b.age_s + elapsed < 60 && "new"];
  return el("section", classes.filter(Boolean).join(" "),
    el("div", "kind", el("strong", "label", labelOf(b)), ...signals.slice(0, 3).map((s) => el("p", "signal", s))),
    el("ul", `loops ${size}`, ...loops, more("li", b.loops.length - loops.length)),
    el("div", "since", el("span", "stopwatch", stopwatch(ageOf(b) + elapsed)),
      isAlarm && b.first_age_s !== undefined && el("small", "", t("Erstalarm vor {}", roughly(b.first_age_s + elapsed)))),
    el("div", "texts", b.address && address(b.address, elapsed), b.earlier && address(b.earlier, elapsed, true), encryptedTag(b),
      ...(b.texts ?? []).slice(-mostTexts).map((text) => el("p", "kurztext later", addressed(text)))),
    el("div", "foot", crews(b), announcementButton(b)));
}

/**
 * @param {WallText} text
 * @param {number} elapsed
 * @param {boolean} [earlier]
 */
function address(text, elapsed, earlier) {
  const lines = text.text.split("\n").filter((line) => line.trim());
  const length = text.text.length + 6 * lines.length;
  const classes = ["kurztext address", length > 240 ? "longest" : length > 120 ? "longer" : length > 66 && "long", earlier && "earlier"];
  return el("p", classes.filter(Boolean).join(" "),
    earlier && el("span", "caveat", t("Laufender Einsatz, Text von vor {}:", roughly(text.age_s + elapsed)), " "),
    text.partial && el("span", "recipient", t("Nur an"), " ", recipients(text), ": "),
    ...lines.flatMap((line, i) => [i > 0 && " ", el("span", "part", line)]),
    incompleteTag(text));
}

/** @param {WallText} text */
const incompleteTag = (text) => text.incomplete && el("span", "incomplete", " ", t("unvollständig"));

/** @param {WallText} text */
const recipients = ({ to }) => el("span", "", nameOf(to[0]), to.length > 1 && ` +${to.length - 1}`);

/**
 * A text that is not an address. Whom it went to is as large as what it says.
 * @param {WallText} text
 */
function addressed(text) {
  return el("span", "words", el("span", "recipient", t("an"), " ", recipients(text), ": "), oneLine(text.text), incompleteTag(text));
}

/** @param {Banner} b */
function crews(b) {
  const all = b.crews ?? [];
  if (all.length === 0) return b.ours && el("p", "crews none", t("Noch kein Fahrzeug ausgerückt"));
  // The number is enough for those with the commonest prefix.
  const prefixes = all.map((c) => splitCallSign(c.name).prefix);
  const count = (/** @type {string} */ one) => prefixes.filter((other) => other === one).length;
  const prefix = prefixes.reduce((best, one) => (count(one) > count(best) ? one : best));
  const items = all.slice(0, mostCrews).map((c) => crew(c, count(prefix) > 1 || b.ours ? prefix : ""));
  return el("ul", "crews", ...items, more("li", all.length - items.length));
}

/**
 * @param {Crew} c
 * @param {string} sharedPrefix
 */
function crew(c, sharedPrefix) {
  const { prefix, number } = splitCallSign(c.name);
  const name = el("strong", isGuessed(c.name_source) ? "guessed" : "", prefix === sharedPrefix && !c.guessed ? number : c.name);
  const item = el("li", c.guessed ? "perhaps" : "", statusBadge(c.status), " ", name, " ", el("small", "", c.guessed ? t("vielleicht dabei") : shortTexts[c.status]));
  item.title = c.name;
  return item;
}

/**
 * @param {Banner} b
 * @param {number} elapsed
 * @param {number} leftOut How many more incidents have no line.
 */
function strip(b, elapsed, leftOut) {
  const who = b.loops.length > 3 ? `${loopName(b.loops[0])} +${b.loops.length - 1}` : b.loops.map(loopName).join(" + ");
  const { address: text } = b;
  const parts = [who, text && (text.partial ? addressed(text) : oneLine(text.text)), ...signalsOf(b)];
  return el("section", `strip ${b.state === "alarm" ? "earlier" : b.state.replace("all_clear", "ended")}`,
    el("strong", "", labelOf(b)),
    el("span", "what", ...parts.map((part) => part && el("span", "", part))),
    more("span", leftOut),
    el("span", "stopwatch", stopwatch(ageOf(b) + elapsed)));
}
