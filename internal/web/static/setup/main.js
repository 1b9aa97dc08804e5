// The set-up view: what the receiver hears at this moment, and what to adjust.

import { html, render } from "../kit/ui.js";
import { get } from "../lib/api.js";
import { byId, el, setChildren, setText } from "../lib/dom.js";
import { eventRow } from "../lib/eventrow.js";
import { faultText } from "../lib/faults.js";
import { t } from "../lib/i18n.js";
import { follow } from "../lib/live.js";
import { startPage } from "../lib/page.js";
import { Channels } from "./channels.js";
import { Levels } from "./level.js";
import { grades, qualityCell, wordVerdict } from "./quality.js";
import { refreshCoverage, showReceivers } from "./receivers.js";
import { showRecording } from "./record.js";
import { showRefusals } from "./refusals.js";

/** @import { Event } from "../lib/types.js" */
/** @import { Setup } from "./types.js" */

// The tables follow new events at most this often. They are refreshed without any too, since a hub adds to who heard them.
const soonestRefreshMs = 500;
const latestRefreshMs = 5000;

const channels = new Channels(byId("channels"));
let refreshed = { seq: NaN, at: -Infinity };
let refreshing = false;

/** @param {Setup} setup */
function show(setup) {
  Object.assign(grades, setup.grades);
  showVerdict(setup);
  showCondition(setup);
  showRecording(setup);
  showLevels(setup);
  channels.show(setup);
  showAcknowledgements(setup);
  showRefusals(setup.refusals ?? []);
  showReceivers(setup.receivers ?? []);

  const waitedMs = performance.now() - refreshed.at;
  if (refreshing || waitedMs < (setup.last_seq === refreshed.seq ? latestRefreshMs : soonestRefreshMs)) return;
  refreshed = { seq: setup.last_seq, at: performance.now() };
  refreshing = true;
  Promise.all([refreshTelegrams(), refreshCoverage()])
    .then(() => setText(byId("unread"), ""), (error) => setText(byId("unread"), error.message))
    .finally(() => (refreshing = false));
}

/** @param {Setup} setup */
function showCondition({ faults, hints = [], outputs = [] }) {
  const lines = [...faults, ...hints].map((fault) => {
    const text = faultText(fault);
    return el("li", "", el("strong", fault.deaf ? "bad" : "warn", text), !text.includes(fault.message) && el("p", "muted", fault.message));
  });
  if (faults.length === 0) lines.unshift(el("li", "", el("strong", "good", t("Keine Störung."))));
  for (const { name, ok, backlog } of outputs) {
    lines.push(el("li", "muted", `${name}: ${ok ? t("In Ordnung") : t("Nicht erreichbar")}`, backlog > 0 && `, ${t("{} wartend", backlog)}`));
  }
  setChildren(byId("condition"), lines);
}

/** @param {Setup} setup */
function showLevels({ sources = [] }) {
  byId("level").hidden = !sources.some((source) => source.mixer);
  render(html`<${Levels} sources=${sources} />`, byId("levels"));
}

/** @param {Setup} setup */
function showAcknowledgements({ acknowledgements: { count, heard, share } }) {
  setText(byId("acknowledgements"), count === 0 ? "" : t("Von der Leitstelle quittierte Meldungen: {}. Davon hier gehört: {} ({} %).", count, heard, Math.round(100 * share)));
}

async function refreshTelegrams() {
  /** @type {Event[]} */
  const events = await get("api/events", { limit: "25", repeats: "1" });
  setChildren(byId("telegrams"), events.reverse().map((e) => eventRow(e, qualityCell(e))));
}

/** @param {Setup} setup */
function showVerdict({ reception }) {
  const [verdict, words] = wordVerdict(reception);
  setText(byId("quality"), words);
  byId("quality").className = `advice ${verdict}`;
}

startPage("setup", "auto");
follow("ui/setup", show);
