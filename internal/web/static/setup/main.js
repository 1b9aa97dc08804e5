// The set-up view: what the receiver hears at this moment, and what to adjust.

import { get } from "../lib/api.js";
import { byId, el, setChildren, setText } from "../lib/dom.js";
import { eventRow } from "../lib/eventrow.js";
import { faultText } from "../lib/faults.js";
import { t } from "../lib/i18n.js";
import { follow } from "../lib/live.js";
import { startPage } from "../lib/page.js";
import { Channel } from "./channel.js";
import { judgeReception, qualityCell } from "./quality.js";
import { refreshCoverage, showReceivers } from "./receivers.js";

/** @import { Event, Setup } from "../lib/types.js" */

// The tables follow new events at most this often. They are refreshed without any too, since a hub adds to who heard them.
const soonestRefreshMs = 500;
const latestRefreshMs = 5000;

/** @type {Channel[]} */
const channels = [];
let refreshed = { seq: NaN, at: -Infinity };
let refreshing = false;

/** @param {Setup} setup */
function show(setup) {
  showCondition(setup);
  showChannels(setup);
  showReceivers(setup.receivers ?? []);

  const waitedMs = performance.now() - refreshed.at;
  if (refreshing || waitedMs < (setup.last_seq === refreshed.seq ? latestRefreshMs : soonestRefreshMs)) return;
  refreshed = { seq: setup.last_seq, at: performance.now() };
  refreshing = true;
  Promise.all([refreshTelegrams(), refreshCoverage()])
    .catch((error) => showQuality("bad", error.message))
    .finally(() => (refreshing = false));
}

/** @param {Setup} setup */
function showCondition({ faults, outputs = [] }) {
  const lines = faults.map((fault) => {
    const text = faultText(fault);
    return el("li", "", el("strong", fault.deaf ? "bad" : "warn", text), !text.includes(fault.message) && el("p", "muted", fault.message));
  });
  if (lines.length === 0) lines.push(el("li", "", el("strong", "good", t("Keine Störung."))));
  for (const { name, ok, backlog } of outputs) {
    lines.push(el("li", "muted", `${name}: ${ok ? t("In Ordnung") : t("Nicht erreichbar")}`, backlog > 0 && `, ${t("{} wartend", backlog)}`));
  }
  setChildren(byId("condition"), lines);
}

/** @param {Setup} setup */
function showChannels({ scopes = [], device, audio }) {
  const live = audio === "lost" ? [] : scopes;
  while (channels.length > live.length) channels.pop()?.node.remove();
  live.forEach((scope, i) => {
    if (!channels[i]) byId("channels").append((channels[i] = new Channel()).node);
    const title = [t("Pegel und Spektrum"), device, live.length > 1 && t("Kanal {}", scope.channel)];
    channels[i].show(scope, title.filter(Boolean).join(" · "));
  });
}

async function refreshTelegrams() {
  /** @type {Event[]} */
  const events = await get("api/events", { limit: "25", repeats: "1" });
  showQuality(...judgeReception(events));
  setChildren(byId("telegrams"), events.reverse().map((e) => eventRow(e, qualityCell(e))));
}

/**
 * @param {string} verdict
 * @param {string} advice
 */
function showQuality(verdict, advice) {
  setText(byId("quality"), advice);
  byId("quality").className = `advice ${verdict}`;
}

startPage("setup", "auto");
follow("ui/setup", show);
