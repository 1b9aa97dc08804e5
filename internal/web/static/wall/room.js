// Shares out the screen's height. Each of these gets what those before it leave, and never makes them smaller:
//
//   1. Notruf, "Kein Empfang" and "Keine Verbindung"
//   2. the whole banners and our own texts, all of them
//   3. other stations' alarms and texts, of which some may only be counted
//   4. the vehicles and the traffic
//
// A phone scrolls instead, beneath the first.

import { byId } from "../lib/dom.js";
import { Pages } from "./pages.js";

/** The same condition as in the style sheets. */
export const phone = matchMedia("(max-width: 700px), (max-height: 450px)");

export const remPx = () => parseFloat(getComputedStyle(document.documentElement).fontSize);

// Each list of sizes is tried from the top, and the first that fits counts.

const urgentShare = 0.32;
/** `callers` is how many vehicles with a Notruf are named. `terse` leaves out the explanations. */
const urgentSizes = [
  { scale: 1, callers: Infinity, terse: false },
  { scale: 0.7, callers: Infinity, terse: false },
  { scale: 0.5, callers: Infinity, terse: false },
  { scale: 0.5, callers: Infinity, terse: true },
  { scale: 0.5, callers: 12, terse: true },
  { scale: 0.5, callers: 4, terse: true },
  { scale: 0.5, callers: 1, terse: true },
];

/** The latest alarm has the scale `lead` and the full width. `share` is of the height that is left. */
const newsSizes = [
  { lead: 1, scale: 0.72, columns: 1, share: 0.58 },
  { lead: 0.85, scale: 0.6, columns: 1, share: 0.58 },
  { lead: 0.8, scale: 0.55, columns: 2, share: 0.58 },
  { lead: 0.65, scale: 0.45, columns: 2, share: 0.58 },
  { lead: 0.65, scale: 0.42, columns: 3, share: 0.58 },
  { lead: 0.65, scale: 0.45, columns: 2, share: 0.75 },
  { lead: 0.55, scale: 0.36, columns: 3, share: 0.75 },
  { lead: 0.55, scale: 0.36, columns: 3, share: 0.94 },
];
const pagedSize = { lead: 0.36, scale: 0.36, columns: 3, share: 0.94 };

// Others may take this much more of the height, short of what the board needs.
const othersShare = 0.17;
const otherCounts = [6, 3, 2, 1, 0];
const narrowestColumnRem = 28;
const lowestBoardRem = 7;

const [urgent, banners, news, columns, rest] = ["urgent", "banners", "news", "columns", "rest"].map(byId);
const pages = new Pages(news);

let callers = Infinity;
let others = otherCounts[0];
let fitted = "";

/**
 * Draws what can give way, and finds the sizes anew if anything has changed.
 * @param {(most: number) => void} showCallers
 * @param {(most: number) => void} showOthers
 */
export function shareRoom(showCallers, showOthers) {
  showCallers(callers);
  showOthers(others);
  if (contents() !== fitted) {
    fitUrgent(showCallers);
    if (phone.matches) letScroll(showOthers);
    else fitNews(showOthers);
    fitted = contents();
  }
  pages.show();
}

/** Brings the top of the list into view. */
export function showLatest() {
  pages.turnTo(0);
  scrollTo(0, 0);
}

// All digits are equally wide, so a running clock changes nothing.
function contents() {
  const words = `${urgent.textContent} ${banners.textContent}`.replace(/\d/g, "0");
  return [innerWidth, innerHeight, byId("offline").hidden, byId("mute").hidden, words].join();
}

/** @param {(most: number) => void} showCallers */
function fitUrgent(showCallers) {
  for (const size of urgentSizes) {
    callers = size.callers;
    showCallers(callers);
    urgent.style.setProperty("--scale", String(size.scale));
    urgent.classList.toggle("terse", size.terse);
    if (urgent.offsetHeight <= innerHeight * urgentShare) return;
  }
}

/** @param {(most: number) => void} showOthers */
function letScroll(showOthers) {
  columns.removeAttribute("style");
  news.classList.remove("paged");
  pages.setCount(1);
  others = otherCounts[0];
  showOthers(others);
  rest.hidden = false;
}

/** @param {(most: number) => void} showOthers */
function fitNews(showOthers) {
  const height = innerHeight - banners.offsetTop - byId("notices").offsetHeight;
  news.classList.remove("paged");
  const size = newsSizes.find((tried) => {
    resizeNews(tried);
    return news.offsetHeight <= height * tried.share;
  });
  if (size) pages.setCount(1);
  else spreadOverPages(height);

  const taken = () => news.offsetHeight + byId("others").offsetHeight;
  const besideBoard = height - lowestBoardRem * remPx();
  const limit = Math.min(height * ((size ?? pagedSize).share + othersShare), news.offsetHeight < besideBoard ? besideBoard : height);
  for (others of otherCounts) {
    showOthers(others);
    if (taken() <= limit) break;
  }
  rest.hidden = taken() > besideBoard;
}

/** @param {typeof pagedSize} size */
function resizeNews(size) {
  const beside = columns.querySelectorAll("section:not(.lead)").length;
  const count = Math.min(size.columns, beside, Math.floor(innerWidth / (narrowestColumnRem * remPx())));
  columns.style.setProperty("--columns", String(Math.max(count, 1)));
  columns.style.setProperty("--lead", String(size.lead));
  columns.style.setProperty("--scale", String(size.scale));
}

/**
 * Columns of a fixed height run on to the right, as far as is needed.
 * @param {number} height
 */
function spreadOverPages(height) {
  resizeNews(pagedSize);
  news.classList.add("paged");
  news.style.setProperty("--height", `${height * pagedSize.share}px`);
  const gap = parseFloat(getComputedStyle(columns).columnGap);
  pages.setCount(Math.ceil(columns.scrollWidth / (columns.clientWidth + gap)));
}
