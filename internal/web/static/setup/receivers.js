// On a hub: each receiver's health, and the vehicles that one of them hears.

import { get } from "../lib/api.js";
import { byId, el, row, setChildren, setText } from "../lib/dom.js";
import { nameOf } from "../lib/describe.js";
import { faultText } from "../lib/faults.js";
import { ago, decibels } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { qualityCell } from "./quality.js";

/** @import { Receiver, Reception } from "../lib/types.js" */

let chosen = "";

/** @param {Receiver[]} receivers */
export function showReceivers(receivers) {
  byId("hub").hidden = receivers.length === 0;
  if (!chosen && receivers.length > 0) choose(receivers[0].name);
  setChildren(byId("receivers"), receivers.map((r) => {
    const name = el("button", "", r.name);
    name.ariaPressed = String(r.name === chosen);
    return row(
      name,
      conditionOf(r),
      el("td", "number", r.online && r.audio && r.audio !== "lost" ? decibels(r.level_dbfs, "dBFS") : "–"),
      el("td", "number", r.last_telegram ? ago(r.last_telegram_age_s) : "–"),
      el("td", "number", String(r.vehicle_count)),
    );
  }));
}

/** @param {Receiver} r */
function conditionOf(r) {
  if (!r.online) return el("td", "bad", t("Nicht erreichbar"));
  const faults = r.faults?.length ? r.faults : r.audio && r.audio !== "ok" ? [{ code: `audio_${r.audio}`, message: r.audio }] : [];
  if (faults.length === 0) return el("td", "good", t("In Ordnung"));
  return el("td", r.audio === "lost" ? "bad" : "warn", faults.map((f) => (f.code === "receiver" ? f.message : faultText(f))).join(" "));
}

/** @param {string} name */
function choose(name) {
  chosen = name;
  refreshCoverage().catch(() => {}); // the next refresh tries again
}

export async function refreshCoverage() {
  const receiver = chosen;
  if (!receiver) return;
  /** @type {Reception[]} */
  const heard = await get("ui/coverage", { receiver });
  if (receiver !== chosen) return;
  byId("coverage").hidden = false;
  setText(byId("coverage-title"), t("Fahrzeuge, die {} hört", receiver));
  setChildren(byId("heard"), heard.map((h) =>
    row(
      nameOf(h),
      el("td", "muted", h.id),
      el("td", "number", String(h.count)),
      qualityCell(h),
      el("td", "number", ago(h.age_s)),
      el("td", h.others ? "" : "warn", h.others ? String(h.others) : t("keiner")),
    )));
}

byId("receivers").addEventListener("click", ({ target }) => {
  if (target instanceof HTMLButtonElement) choose(target.textContent ?? "");
});
