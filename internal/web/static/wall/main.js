// The wall display. The daemon sends ages, and the page counts on from them by its own stopwatch,
// so that a wrong clock on either side does no harm.

import { byId, el, setChildren, setText } from "../lib/dom.js";
import { fullDate, hourMinute } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { follow } from "../lib/live.js";
import { startPage } from "../lib/page.js";
import { showEmergencies, showFaults } from "./banners.js";
import { showBoard } from "./board.js";
import { showNews, showOthers } from "./incidents.js";
import { shareRoom, showLatest } from "./room.js";
import { explainRefusal, settings } from "./settings.js";
import { showCalls, showTraffic } from "./side.js";
import { enableSound, soundNews } from "./sound.js";

/** @import { Wall } from "../lib/types.js" */

/** @type {Record<string, [string, string]>} For each grade that is worse than good, a class and the words. */
const receptionWords = { none: ["bad", t("Kein Empfang")], poor: ["bad", t("Empfang schlecht")], fair: ["warn", t("Empfang mäßig")] };

/** @type {Wall | undefined} */
let wall;
let receivedAt = 0;

function draw() {
  if (!wall) return;
  const state = wall;
  const { vehicles } = state;
  const elapsed = (performance.now() - receivedAt) / 1000;
  const screen = { elapsed, vehicles };
  showHeader(state, elapsed);
  showFaults(state, settings.mistakes);
  showNews(state, screen);
  shareRoom(
    (most) => showEmergencies(vehicles.filter((v) => v.call === "0"), elapsed, most),
    (most) => showOthers(state, screen, most),
  );
  showCalls(vehicles.filter((v) => v.call === "5"), elapsed);
  showTraffic(state.traffic, elapsed);
  showBoard(vehicles, elapsed); // last: it gets the room that is left
}

/** @param {Wall} message */
function hear(message) {
  const known = new Set(wall?.incidents.map((b) => b.alarm));
  wall = message;
  receivedAt = performance.now();
  draw();
  if (message.incidents.some((b) => b.whole && b.state === "alarm" && !known.has(b.alarm))) showLatest();
  soundNews(message);
}

/**
 * @param {Wall} state
 * @param {number} elapsed
 */
function showHeader({ vehicles, reception, now_ms }, elapsed) {
  const now = now_ms ? now_ms + elapsed * 1000 : Date.now();
  setText(byId("clock"), hourMinute(now));
  setText(byId("date"), fullDate(now));

  const [style, words] = receptionWords[reception.grade] ?? ["", t("Empfang läuft")];
  setText(byId("reception"), words);
  byId("reception").className = `reception ${style}`;

  const current = vehicles.filter((v) => !v.stale && !v.missed);
  const counts = [
    { status: "2", label: t("bereit"), readiness: "ready" },
    { status: "4", label: t("im Einsatz"), readiness: "out" },
    { status: "6", label: t("nicht bereit"), readiness: "out_of_service" },
  ];
  setChildren(byId("summary"), counts.map(({ status, label, readiness }) => {
    const item = el("li", "", el("strong", "", String(current.filter((v) => v.readiness === readiness).length)), ` ${label}`);
    item.dataset.status = status;
    return item;
  }));
}

startPage("wall", "dark");
if (settings.title) document.title = byId("title").textContent = settings.title;
byId("side").hidden = !settings.traffic;
if (settings.sound) enableSound();

follow(`ui/wall${location.search}`, hear, explainRefusal);
setInterval(() => {
  document.body.classList.toggle("blink");
  draw();
}, 500);
addEventListener("resize", draw);

// Links and the pointer show only while somebody is at the screen.
let idleTimer = 0;
addEventListener("pointermove", () => {
  document.body.classList.add("attended");
  clearTimeout(idleTimer);
  idleTimer = setTimeout(() => document.body.classList.remove("attended"), 8000);
});
