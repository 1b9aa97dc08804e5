// The set-up view: what the receiver hears at this moment, and what to adjust.

import { get } from "../lib/api.js";
import { byId, el, setChildren, setText } from "../lib/dom.js";
import { eventRow } from "../lib/eventrow.js";
import { faultText } from "../lib/faults.js";
import { t } from "../lib/i18n.js";
import { follow } from "../lib/live.js";
import { startPage } from "../lib/page.js";
import { Channels } from "./channels.js";
import { judgeReception, qualityCell } from "./quality.js";
import { refreshCoverage, showReceivers } from "./receivers.js";
import { showRefusals } from "./refusals.js";

/** @import { Event } from "../lib/types.js" */
/** @import { Setup } from "./types.js" */

// The tables follow new events at most this often. They are refreshed without any too, since a hub adds to who heard them.
const soonestRefreshMs = 500;
const latestRefreshMs = 5000;

// Fewer say little about the antenna. Some vehicles are always out of reach.
const leastAcknowledgements = 10;
const goodShare = 0.9;

const channels = new Channels(byId("channels"));
let refreshed = { seq: NaN, at: -Infinity };
let refreshing = false;

/** @param {Setup} setup */
function show(setup) {
  showCondition(setup);
  channels.show(setup);
  showAcknowledgements(setup);
  showRefusals(setup.refusals ?? []);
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
function showAcknowledgements({ acknowledgements: { count, heard, share } }) {
  const judged = count >= leastAcknowledgements;
  setText(byId("acknowledgements"), count === 0 ? "" : [
    t("Von der Leitstelle quittierte Meldungen: {}. Davon hier gehört: {} ({} %).", count, heard, Math.round(100 * share)),
    judged && share < goodShare && t("Eine höhere Antenne oder das Oberband des Kanals hilft."),
  ].filter(Boolean).join(" "));
  byId("acknowledgements").className = judged && share < goodShare ? "warn" : "muted";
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
