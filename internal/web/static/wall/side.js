// The column at the side: open Sprechwünsche, and recent traffic.

import { byId, el, setChildren } from "../lib/dom.js";
import { badgeOf, callAge, meaningOf, nameOf, statusBadge, tagsOf } from "../lib/describe.js";
import { roughly } from "../lib/format.js";
import { t } from "../lib/i18n.js";

/** @import { Heard, Vehicle } from "../lib/types.js" */

const mostCalls = 5;

/**
 * @param {Vehicle[]} calling The vehicles with an open Sprechwunsch.
 * @param {number} elapsed
 */
export function showCalls(calling, elapsed) {
  const longestWaiting = [...calling].sort((a, b) => callAge(b) - callAge(a)).slice(0, mostCalls);
  setChildren(byId("calls"), longestWaiting.map((v) =>
    el("li", "entry", statusBadge("5"), nameOf(v), el("span", "meaning", t("Sprechwunsch")), el("span", "age", roughly(callAge(v) + elapsed)))));
}

/**
 * @param {Heard[]} traffic Newest first.
 * @param {number} elapsed
 */
export function showTraffic(traffic, elapsed) {
  const entries = traffic.map(({ event, age_s, brief }) => {
    const age = age_s + elapsed;
    return el("li", event.test ? "entry test" : "entry",
      badgeOf(event), nameOf(event),
      el("span", "meaning", meaningOf({ ...event, text: brief ?? event.text }), ...tagsOf({ ...event, aided: false })),
      el("span", "age", age < 60 ? t("gerade") : roughly(age)));
  });
  setChildren(byId("traffic"), entries.length ? entries : [el("li", "muted", t("Noch nichts gehört"))]);
}
