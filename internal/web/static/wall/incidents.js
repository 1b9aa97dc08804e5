// The incidents, and the texts that stand apart from them. The daemon has decided what belongs to what.

import { byId, el, setChildren } from "../lib/dom.js";
import { isGuessed, loopName, statusBadge } from "../lib/describe.js";
import { signalName } from "../lib/kinds.js";
import { roughly, stopwatch } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { more } from "./banners.js";
import { announcementButton } from "./sound.js";
import { address, addressed, brief, earlier } from "./texts.js";
import { shortTexts, splitCallSign } from "./tile.js";

/** @import { Banner, Crew, Wall, WallText } from "../lib/types.js" */
/** @import { Screen } from "./texts.js" */

// What these leave out is counted.
const mostStrips = 3;
const mostForeignLoops = 40;
const mostCrews = 16;

const newSeconds = 60;

/**
 * Shows every whole banner, and every text of our own. room.js makes them fit.
 * @param {Wall} wall
 * @param {Screen} screen
 */
export function showNews({ incidents, apart }, screen) {
  setChildren(byId("alarms"), incidents.filter((b) => b.whole).map((b, i) => banner(b, screen, i === 0 && b.state === "alarm")));
  setChildren(byId("apart"), apart.filter((text) => text.ours).map((text) => textApart(text, screen, 0)));
}

/**
 * Shows other stations' texts, and a line for each remaining incident.
 * @param {Wall} wall
 * @param {Screen} screen
 * @param {number} most Of each. One line always stays.
 */
export function showOthers({ incidents, apart }, screen, most) {
  const texts = apart.filter((text) => !text.ours);
  const tests = incidents.filter((b) => b.state === "test");
  const lines = [...incidents.filter((b) => !b.whole && b.state !== "test"), ...tests.slice(0, 1)];
  setChildren(byId("others"), [
    ...firstOf(texts, most, (text, leftOut) => textApart(text, screen, leftOut)),
    ...firstOf(lines, Math.min(Math.max(most, 1), mostStrips), (b, leftOut) => strip(b, screen, leftOut)),
  ]);
}

/**
 * @template T
 * @param {T[]} all
 * @param {number} most
 * @param {(item: T, leftOut: number) => HTMLElement} draw The last one is told how many are left out.
 */
const firstOf = (all, most, draw) => all.slice(0, most).map((item, i) => draw(item, i === most - 1 ? all.length - most : 0));

/**
 * @param {WallText} text
 * @param {Screen} screen
 * @param {number} leftOut
 */
const textApart = (text, screen, leftOut) => el("section", text.ours ? "apart ours" : "apart", addressed(text, screen), more("span", leftOut));

/** @param {Banner} b */
function labelOf(b) {
  const alarm = b.guest ? t("Fremdalarm") : b.first_age_s ? t("Nachalarm") : t("Alarm");
  return { alarm, running: b.guest ? t("Fremdeinsatz") : t("Einsatz"), all_clear: t("Entwarnung"), test: t("Probealarm") }[b.state];
}

/** @param {Banner} b */
const ageOf = (b) => (b.state === "alarm" ? b.age_s : (b.first_age_s ?? b.age_s));

/** @param {Banner} b */
const signalsOf = (b) => [...new Set(b.loops.flatMap((loop) => (loop.signal ? [signalName(loop.signal)] : [])))];

/**
 * @param {Banner} b
 * @param {Screen} screen
 * @param {boolean} leads Whether it is the latest alarm.
 */
function banner(b, screen, leads) {
  const { elapsed } = screen;
  const isAlarm = b.state === "alarm";
  const isEncrypted = !b.address && b.loops.some((loop) => loop.encrypted);
  const classes = ["banner incident", b.state, b.ours && "ours", b.guest && "guest", leads && "lead", isAlarm && b.age_s + elapsed < newSeconds && "new"];
  const node = el("section", classes.filter(Boolean).join(" "),
    el("div", "head",
      el("div", "kind", el("strong", "label", labelOf(b)), ...signalsOf(b).slice(0, 3).map((s) => el("p", "signal", s))),
      loops(b),
      el("div", "since", el("span", "stopwatch", stopwatch(ageOf(b) + elapsed)),
        isAlarm && b.first_age_s !== undefined && el("small", "", t("Erstalarm vor {}", roughly(b.first_age_s + elapsed))))),
    b.address && address(b.address, screen, b.guest),
    b.earlier && earlier(b.earlier, screen),
    isEncrypted && el("p", "kurztext", t("Text verschlüsselt: siehe Melder")),
    ...(b.texts ?? []).map((text) => addressed(text, screen)),
    el("div", "foot", crews(b), announcementButton(b)));
  node.dataset.alarm = b.alarm;
  return node;
}

/** @param {Banner} b */
function loops(b) {
  // Where the loops got different signals, each shows its own.
  const differ = signalsOf(b).length > 1;
  const items = b.loops.slice(0, b.ours ? Infinity : mostForeignLoops).map((loop) =>
    el("li", "", loopName(loop), differ && loop.signal && el("small", "", ` ${signalName(loop.signal)}`)));
  const size = items.length === 1 ? "one" : items.length <= 4 ? "few" : items.length <= 12 ? "many" : "crowd";
  return el("ul", `loops ${size}`, ...items, more("li", b.loops.length - items.length));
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
 * @param {Screen} screen
 * @param {number} leftOut How many more incidents have no line.
 */
function strip(b, screen, leftOut) {
  const who = b.loops.length > 3 ? `${loopName(b.loops[0])} +${b.loops.length - 1}` : b.loops.map(loopName).join(" + ");
  const parts = [who, b.address && brief(b.address, screen), ...signalsOf(b)];
  return el("section", `strip ${b.state === "alarm" ? "earlier" : b.state.replace("all_clear", "ended")}`,
    el("strong", "", labelOf(b)),
    el("span", "what", ...parts.map((part) => part && el("span", "", part))),
    more("span", leftOut),
    el("span", "stopwatch", stopwatch(ageOf(b) + screen.elapsed)));
}
