// Choosing the sound card or the stick, and what to listen for.

import { el } from "../lib/dom.js";
import { load } from "../lib/edit.js";
import { t } from "../lib/i18n.js";
import { checkbox, checklist, field, form, input, lockable, repeated, select } from "./form.js";
import { save, state, watch } from "./state.js";

/** @import { Source } from "./types.js" */
/** @typedef {{devices: {name: string, choice: string, stick?: boolean}[], has_rtl_fm: boolean}} Plugged */

const usualModes = ["fms", "zvei"];
const pagerModes = ["pocsag512", "pocsag1200", "pocsag2400"];
const pages = (/** @type {string[]} */ modes) => modes.some((mode) => mode.startsWith("pocsag"));

/** @param {string[]} chosen */
const modeList = (chosen) => checklist("modes", t("Was soll fmsd hören?"), [
  ["fms", t("FMS-Status")], ["zvei", t("Fünfton-Alarm")], ...pagerModes.map((mode) => /** @type {[string, string]} */ ([mode, mode.replace("pocsag", "POCSAG ")])),
], chosen.flatMap((mode) => (mode === "pocsag" ? pagerModes : mode)));

/**
 * @param {Source} source
 * @param {Plugged} plugged
 * @param {boolean} first Only that one can be left to fmsd.
 */
function deviceFields(source, { devices, has_rtl_fm }, first) {
  const sticks = devices.filter((d) => d.stick && d.choice);
  /** @type {Map<string, string>} */
  const choices = new Map(first ? [["card:", t("Die einzige Soundkarte")]] : []);
  for (const { name, choice } of devices.filter((d) => !d.stick)) choices.set(`card:${choice}`, choice.startsWith("usb-") ? `${name} · ${choice}` : name);
  choices.set("stick:", t("RTL-SDR-Stick"));
  for (const { choice } of sticks.length > 1 ? sticks : []) choices.set(`stick:${choice}`, `RTL-SDR ${choice}`);
  const chosen = source.frequency ? `stick:${source.stick ?? ""}` : `card:${source.device ?? ""}`;
  if (!choices.has(chosen) && (source.device || source.stick)) choices.set(chosen, source.device || `RTL-SDR ${source.stick}`);

  const device = select("device", [...choices], choices.has(chosen) ? chosen : "");
  const frequency = input({ name: "frequency", value: source.frequency ?? "", inputMode: "decimal", placeholder: "85,075" });
  const tuning = el("div", "fields", field(t("Frequenz in MHz"), frequency, t("Im 4-m-Band das Oberband Ihres Kanals.")),
    !has_rtl_fm && el("p", "warn", t("Dafür fehlt noch ein Programm: sudo apt install rtl-sdr")));
  const adapt = () => (tuning.hidden = !(frequency.required = device.value.startsWith("stick:")));
  device.addEventListener("change", adapt);
  adapt();
  return {
    node: el("div", "fields", field(t("Gerät"), device), tuning),
    /** @returns {Source} */
    read() {
      const choice = device.value.slice(device.value.indexOf(":") + 1);
      return tuning.hidden ? { device: choice } : { frequency: frequency.value, stick: choice };
    },
  };
}

/**
 * @param {Source} source
 * @param {Plugged} plugged
 */
function furtherSource(source, plugged) {
  const name = input({ name: "name", value: source.name ?? "", required: true, maxLength: 32, placeholder: "2m" });
  const device = deviceFields(source, plugged, false);
  const modes = modeList(source.modes ?? []);
  return { node: el("div", "fields", field(t("Name"), name), device.node, modes.node), read: () => ({ ...device.read(), name: name.value.trim(), modes: modes.read() }) };
}

/**
 * @param {Plugged} plugged
 * @param {string} label
 * @param {() => Promise<void>} then
 */
function draw(plugged, label, then) {
  const { source = {}, more_sources = [], modes = usualModes, only_listed, locked } = state.view;
  const device = deviceFields(source, plugged, true);
  const listens = modeList(modes);
  const more = repeated(more_sources, (s) => furtherSource(s, plugged), t("Weiterer Empfänger"), () => ({ modes: ["pocsag1200"] }));
  const pagedBefore = pages([...modes, ...more_sources.flatMap((s) => s.modes ?? [])]);
  const listed = checkbox("only_listed", t("Nur benannte RICs auswerten"), only_listed || (!pagedBefore && !locked.only_listed),
    t("Fremde Alarme mitzulesen ist verboten (§ 5 TDDDG). Tragen Sie Ihre RICs unter „Namen“ ein, sonst kommt keiner an."));
  const law = lockable("only_listed", listed.node);
  const adapt = () => (law.hidden = !pages([...listens.read(), ...more.read().flatMap((s) => s.modes ?? [])]));
  adapt();

  const node = form([
    locked.source ? lockable("source", el("p", "", source.device ?? state.setup?.device)) : device.node,
    !locked.source && plugged.devices.length === 0 && el("p", "warn", t("Kein Gerät gefunden. Stecken Sie Soundkarte oder Stick ein und laden Sie die Seite neu.")),
    lockable("modes", listens.node), !locked.more_sources && more.node, law,
  ], label, async () => {
    const chosen = listens.read();
    if (chosen.length === 0) throw new Error(t("Bitte mindestens eine Betriebsart wählen."));
    await save({ source: device.read(), more_sources: more.read(), modes: String(chosen) === String(usualModes) ? [] : chosen, only_listed: !law.hidden && listed.box.checked });
    await then();
  });
  node.addEventListener("change", adapt);
  return node;
}

/**
 * @param {string} label
 * @param {() => Promise<void>} then
 */
export function sourceForm(label, then) {
  const node = el("div", "", el("p", "muted", t("Suche Geräte …")));
  const pick = () => [state.view.source, state.view.more_sources, state.view.modes, state.view.only_listed];
  (state.view.locked.source ? Promise.resolve({ devices: [], has_rtl_fm: true }) : load("ui/devices")).then(
    (plugged) => node.replaceChildren(watch(pick, () => draw(plugged, label, then))),
    (error) => node.replaceChildren(el("p", "bad", error.message)));
  return node;
}
