// Choosing the sound card or the stick, and what to listen for.

import { Check, Checklist, Items, Select, Text } from "../kit/fields.js";
import { Group, useField } from "../kit/form.js";
import { load } from "../kit/login.js";
import { html, useEffect, useLayoutEffect, useState } from "../kit/ui.js";
import { t } from "../lib/i18n.js";
import { Lockable, SettingsForm } from "./form.js";
import { reception, settings } from "./state.js";

/** @import { Source, View } from "./types.js" */
/** @typedef {{devices: {name: string, choice: string, stick?: boolean}[], has_rtl_sdr: boolean}} Plugged */

const modes = [["fms", t("FMS-Status")], ["zvei", t("Fünfton-Alarm")], ...[512, 1200, 2400].map((baud) => [`pocsag${baud}`, `POCSAG ${baud}`])];

const Modes = () => html`<${Checklist} name="modes" label=${t("Was soll fmsd hören?")} choices=${modes} required />`;

const remote = "tcp://";
const asAddress = {
  parse: (/** @type {string} */ text) => remote + text.trim().replace(remote, ""),
  format: (/** @type {string | undefined} */ stick) => (stick ?? "").replace(remote, ""),
};

/** @param {Plugged["devices"]} devices A real card has "(hw:" in its name. */
const hasOnlySticks = (devices) => devices.some((d) => d.stick) && !devices.some((d) => d.name.includes("(hw:"));

/** @param {{plugged: Plugged, first?: boolean}} props Only the first can be left to fmsd. */
function Device({ plugged: { devices, has_rtl_sdr }, first }) {
  const { form, path, value } = useField();
  /** @type {Source} */
  const source = value ?? {};
  const [wantsStick, setWantsStick] = useState(Boolean(first) && !source.device && !settings.value.guided && hasOnlySticks(devices)); // until its channel is typed
  const isRemote = Boolean(source.stick?.startsWith(remote));
  const isStick = wantsStick || Boolean(source.frequency || source.stick);

  const sticks = devices.filter((d) => d.stick && d.choice);
  /** @type {Map<string, string>} */
  const choices = new Map(first ? [["card:", t("Die einzige Soundkarte")]] : []);
  for (const { name, choice } of devices.filter((d) => !d.stick)) choices.set(`card:${choice}`, choice.startsWith("usb-") ? `${name} · ${choice}` : name);
  choices.set("stick:", t("RTL-SDR-Stick"));
  for (const { choice } of sticks.length > 1 ? sticks : []) choices.set(`stick:${choice}`, `RTL-SDR ${choice}`);
  choices.set(`stick:${remote}`, t("Stick an einem anderen Rechner (rtl_tcp)"));
  const chosen = isRemote ? `stick:${remote}` : isStick ? `stick:${source.stick ?? ""}` : `card:${source.device ?? ""}`;
  if (!choices.has(chosen) && (source.device || source.stick)) choices.set(chosen, source.device || `RTL-SDR ${source.stick}`);

  const choose = (/** @type {string} */ picked) => {
    const [stick, choice] = [picked.startsWith("stick:"), picked.slice(picked.indexOf(":") + 1)];
    setWantsStick(stick);
    for (const [name, now] of Object.entries(stick ? { device: "", stick: choice } : { device: choice, stick: "", frequency: "" })) form.set(`${path}/${name}`, now);
  };
  return html`
    <${Select} name="device" label=${t("Gerät")} choices=${[...choices]} value=${choices.has(chosen) ? chosen : ""} choose=${choose} required />
    ${isRemote && html`<${Text} name="stick" label=${t("Rechner und Port")} placeholder="192.168.1.20:1234" required ...${asAddress} />`}
    ${isStick && html`
      <${Text} name="frequency" label=${t("Funkkanal")} help=${t("Die Nummer am Funkgerät, etwa 468. Es gehen auch „468 U“, „2m 50“ und „86,435 MHz“.")} placeholder="468" required
        onFocus=${() => setWantsStick(true)} />`}
    ${isStick && !isRemote && !has_rtl_sdr && html`<p class="warn">${t("Dafür fehlt noch ein Programm: sudo apt install rtl-sdr")}</p>`}`;
}

/** @param {Partial<View>} view */
export const hearsPagers = (view) => [view, ...(view.more_sources ?? [])].some((source) => source.modes?.some((mode) => mode.startsWith("pocsag")));

/** Appears with the first POCSAG mode, and ticked. */
function OnlyListed() {
  const { form } = useField();
  const isNew = hearsPagers(form.values) && !hearsPagers(settings.value);
  useLayoutEffect(() => {
    if (!isNew || settings.value.locked.only_listed) return undefined;
    if (!form.wasResumed) form.set("only_listed", true);
    return () => hearsPagers(form.values) || form.discard("only_listed");
  }, [isNew]);
  return hearsPagers(form.values) && html`
    <${Lockable} name="only_listed">
      <${Check} name="only_listed" label=${t("Nur benannte RICs auswerten")}
        help=${t("Fremde Alarme mitzulesen ist verboten (§ 5 TDDDG). Tragen Sie Ihre RICs unter „Namen“ ein, sonst kommt keiner an.")} />
    <//>`;
}

const LevelLink = () => reception.use()?.sources?.some((source) => source.mixer) && html`<p><a href="#guide/2">${t("Pegel einstellen")}</a></p>`;

const FixedDevice = () => html`<${Lockable} name="source"><p>${reception.use()?.device ?? settings.value.source?.device}</p><//>`;

/** @param {{next?: () => void}} props next is the guide's. */
export function SourceForm({ next }) {
  const { locked } = settings.use();
  const [plugged, setPlugged] = useState(/** @type {Plugged | Error | undefined} */ (locked.source ? { devices: [], has_rtl_sdr: true } : undefined));
  useEffect(() => void (plugged || load("ui/devices").then(setPlugged, setPlugged)), []);
  if (!plugged) return html`<p class="muted">${t("Suche Geräte …")}</p>`;
  if (plugged instanceof Error) return html`<p class="bad">${plugged.message}</p>`;
  return html`
    <${SettingsForm} id="source" label=${next && t("Weiter")} then=${next}>
      ${locked.source ? html`<${FixedDevice} />` : html`<${Group} name="source"><${Device} plugged=${plugged} first /><//>`}
      ${!locked.source && plugged.devices.length === 0 && html`<p class="warn">${t("Kein Gerät gefunden. Stecken Sie Soundkarte oder Stick ein und laden Sie die Seite neu.")}</p>`}
      <${Lockable} name="modes"><${Modes} /><//>
      ${!locked.more_sources && html`
        <${Items} name="more_sources" add=${t("Weiterer Empfänger")} fresh=${() => ({ modes: ["pocsag1200"] })}>
          <${Text} name="name" label=${t("Name")} maxlength="32" placeholder="2m" required />
          <${Device} plugged=${plugged} />
          <${Modes} />
        <//>`}
      <${OnlyListed} />
      ${!next && html`<${LevelLink} />`}
    <//>`;
}
