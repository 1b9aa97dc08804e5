// A chime for each new alarm and Notruf, for screens that ask for it with ?sound=1.

import { callAge } from "../lib/describe.js";

/** @import { Wall } from "../lib/types.js" */

// What is older when the page first learns of it has had its moment.
const newsSeconds = 30;

/** @type {AudioContext | undefined} */
let audio;
/** @type {Set<string>} */
let announced = new Set();

export function enableChime() {
  audio = new AudioContext();
  // Without a kiosk's autoplay setting, a browser stays mute until the first touch.
  document.addEventListener("pointerdown", () => audio?.resume());
}

/** @param {Wall} wall */
export function chimeForNews(wall) {
  const items = [
    ...wall.vehicles.filter((v) => v.call === "0").map((v) => ({ key: v.id, age: callAge(v), notesHz: [988, 740, 988, 740, 988, 740] })),
    ...wall.alarms.filter((a) => !a.test).map((a) => ({ key: a.uid, age: a.age_s, notesHz: [659, 523, 392] })),
  ];
  const news = items.find((item) => item.age < newsSeconds && !announced.has(item.key));
  announced = new Set(items.map((item) => item.key));
  if (news && audio?.state === "running") play(audio, news.notesHz);
}

/**
 * @param {AudioContext} context
 * @param {number[]} notesHz
 */
function play(context, notesHz) {
  notesHz.forEach((frequency, i) => {
    const start = context.currentTime + i * 0.45;
    const tone = new OscillatorNode(context, { frequency, type: "triangle" });
    const volume = new GainNode(context);
    volume.gain.setValueAtTime(0.5, start).exponentialRampToValueAtTime(0.001, start + 1.6);
    tone.connect(volume).connect(context.destination);
    tone.onended = () => volume.disconnect();
    tone.start(start);
    tone.stop(start + 1.6);
  });
}
