// The connection to the daemon. Every message is a whole picture, so a page has caught up with the first one.

import { byId, setText } from "./dom.js";
import { stopwatch } from "./format.js";
import { t } from "./i18n.js";

/** @typedef {{heading?: string, detail: string}} Refusal */

// The daemon speaks every 2 s. One that is frozen keeps the connection open, so only its silence tells.
const silenceLimitMs = 7000;
// A restart or a hiccup of the network that is over this soon does not take the screen.
const graceMs = 3000;
const retryMs = 1000;
// A browser opens six connections to one server at most, for all of its tabs together. So only this many
// tabs keep a stream open. The others fetch one picture whenever one of those has had a message.
const mostStreams = 3;

/**
 * Follows a stream for ever. While it is down, #offline says so.
 * @template {{build: string}} T
 * @param {string} url
 * @param {(message: T) => void} show
 * @param {(message: string) => string} [explain] Words the daemon's complaint about the address.
 */
export function follow(url, show, explain = String) {
  /** @type {EventSource | undefined} */
  let source;
  let heardAt = performance.now();
  let triedAt = 0;
  /** @type {Refusal | undefined} */
  let refusal;
  let streaming = true;
  const tabs = new BroadcastChannel("streams");
  const rank = Date.now() + Math.random();
  /** @type {Map<number, number>} When each older tab last said that it has a stream. */
  const elders = new Map();

  tabs.onmessage = ({ data }) => {
    if (data < rank) elders.set(data, performance.now());
    if (!streaming && !source) connect();
  };

  function keepOrYield() {
    for (const [elder, at] of elders) if (performance.now() - at > silenceLimitMs) elders.delete(elder);
    streaming = elders.size < mostStreams;
    if (streaming) {
      tabs.postMessage(rank);
    } else {
      source?.close();
      source = undefined;
    }
  }

  function connect() {
    source?.close();
    triedAt = performance.now();
    const opened = (source = new EventSource(url));
    opened.onmessage = ({ data }) => {
      /** @type {T} */
      const message = JSON.parse(data);
      if (message.build !== document.documentElement.dataset.build) {
        // The daemon was upgraded. Should the reload not happen, the silence brings another try.
        opened.close();
        location.reload();
        return;
      }
      // Counts only once it is on the screen: a page that fails to draw is no more current than one cut off.
      show(message);
      heardAt = performance.now();
      refusal = undefined;
      byId("offline").hidden = true;
      keepOrYield();
    };
    opened.onerror = () => {
      const answered = opened.readyState === EventSource.CLOSED;
      opened.close();
      source = undefined;
      if (answered) askWhy(url, explain).then((reason) => (refusal = reason));
      else refusal = undefined;
    };
  }

  function watch() {
    const now = performance.now();
    const silentMs = now - heardAt;
    if (silentMs > (source || !streaming ? silenceLimitMs : graceMs)) byId("offline").hidden = false;
    if (!byId("offline").hidden) sayWhy(refusal, silentMs);
    if (source ? Math.min(silentMs, now - triedAt) > silenceLimitMs : now - triedAt > retryMs) connect();
  }

  connect();
  setInterval(watch, 250);
  // A phone that slept did not count the time.
  document.addEventListener("visibilitychange", () => document.hidden || connect());
}

/**
 * @param {Refusal | undefined} refusal
 * @param {number} silentMs
 */
function sayWhy(refusal, silentMs) {
  const heading = byId("offline").querySelector("strong");
  if (heading) setText(heading, refusal?.heading ?? t("Keine Verbindung"));
  const detail = refusal?.detail ?? t("Ist der Empfänger eingeschaltet und im Netz?");
  setText(byId("offline-detail"), `${t("Seit {}", stopwatch(silentMs / 1000))} · ${detail}`);
}

/**
 * EventSource does not tell why it was refused.
 * @param {string} url
 * @param {(message: string) => string} explain
 * @returns {Promise<Refusal | undefined>}
 */
async function askWhy(url, explain) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), silenceLimitMs);
  try {
    const response = await fetch(url, { signal: abort.signal });
    if (response.status === 401) return { detail: t("Der Zugangsschlüssel gilt nicht mehr.") };
    if (response.status === 429) return { detail: t("Zu viele Anzeigen sind verbunden (max_clients).") };
    return response.status === 400 ? { heading: t("Fehler im Link"), detail: explain(await response.text()) } : undefined;
  } catch {
    return undefined;
  } finally {
    clearTimeout(timer);
    abort.abort();
  }
}
