// For screens that ask for it with ?sound=1: a chime for each new alarm and Notruf, and the spoken announcement.

import { byId, el } from "../lib/dom.js";
import { callAge } from "../lib/describe.js";
import { t } from "../lib/i18n.js";

/** @import { Banner, Wall } from "../lib/types.js" */

// What is older when the page first learns of it has had its moment.
const newsSeconds = 30;
const announcementSeconds = 90;
const noteSeconds = 0.45;
const ringSeconds = 1.6;

/** @type {AudioContext | undefined} */
let audio;
/** @type {Set<string>} */
let chimed = new Set();
let quietAt = 0;
const voice = new Audio();
/** @type {Set<string>} */
const gone = new Set();

export function enableSound() {
  const context = (audio = new AudioContext());
  // Without a kiosk's autoplay setting, a browser stays mute until somebody acts.
  // A finger counts only when it is lifted, and a remote sends keys.
  for (const type of ["pointerdown", "pointerup", "touchend", "click", "keydown", "keyup"]) {
    document.addEventListener(type, () => context.resume(), { capture: true });
  }
  const showState = () => (byId("mute").hidden = context.state === "running");
  context.onstatechange = showState;
  setTimeout(showState, 500); // one that may play takes a moment to start
}

/** @param {Wall} wall */
export function soundNews(wall) {
  if (audio?.state !== "running") return;
  const loud = wall.incidents.filter((b) => b.whole && b.state === "alarm");
  const items = [
    ...wall.vehicles.filter((v) => v.call === "0").map((v) => ({ key: v.id, age: callAge(v), notesHz: [988, 740, 988, 740, 988, 740] })),
    ...loud.map((b) => ({ key: b.alarm, age: b.age_s, notesHz: [659, 523, 392] })),
  ];
  const news = items.find((item) => item.age < newsSeconds && !chimed.has(item.key));
  chimed = new Set(items.map((item) => item.key));
  if (news) chime(audio, news.notesHz);
  if (audio.currentTime < quietAt || !voice.paused) return;

  // The tab remembers across a reload what it has played.
  const played = sessionStorage.getItem("announced")?.split(" ") ?? [];
  const next = loud.flatMap((b) => b.announcements ?? []).find((a) => a.age_s < announcementSeconds && !played.includes(a.path));
  if (next) {
    sessionStorage.setItem("announced", [...played.slice(-20), next.path].join(" "));
    speak(next.path);
  }
}

/** @param {string} path */
function speak(path) {
  voice.src = path;
  voice.play().catch((/** @type {Error} */ error) => {
    if (error.name === "NotSupportedError") gone.add(path);
    if (error.name !== "AbortError") voice.pause();
  });
}

/** @param {Banner} b */
export function announcementButton(b) {
  const latest = b.announcements?.filter((a) => !gone.has(a.path)).at(-1);
  if (!latest) return false;
  const button = el("button", "", `▶ ${t("Durchsage")}`);
  button.dataset.path = latest.path;
  button.onclick = () => speak(latest.path);
  return button;
}

/**
 * @param {AudioContext} context
 * @param {number[]} notesHz
 */
function chime(context, notesHz) {
  notesHz.forEach((frequency, i) => {
    const start = context.currentTime + i * noteSeconds;
    const tone = new OscillatorNode(context, { frequency, type: "triangle" });
    const volume = new GainNode(context);
    volume.gain.setValueAtTime(0.5, start).exponentialRampToValueAtTime(0.001, start + ringSeconds);
    tone.connect(volume).connect(context.destination);
    tone.onended = () => volume.disconnect();
    tone.start(start);
    tone.stop((quietAt = start + ringSeconds));
  });
}
