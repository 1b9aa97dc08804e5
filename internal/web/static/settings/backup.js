// The nightly copy, the download, and putting a backup back.

import { agrees } from "../kit/dialog.js";
import { Check, Secret, Select } from "../kit/fields.js";
import { Action, Download, Form, Group } from "../kit/form.js";
import { cutOff, read, Refusal } from "../kit/http.js";
import { load, mayEdit, send } from "../kit/login.js";
import { Card, html, Link, Shared, useLayoutEffect, useRef, useState } from "../kit/ui.js";
import { t } from "../lib/i18n.js";
import { Lockable, SettingsForm } from "./form.js";
import { reception, settings } from "./state.js";

/**
 * @typedef {{name: string, receiver: string, made: string, bytes: number}} Copy
 * @typedef {{dir: string, fault?: string, copies: Copy[], lost?: string[]}} Backups
 * @typedef {{events: number, secrets: boolean, config: boolean}} Found
 */

const backups = new Shared(/** @type {Backups} */ ({ dir: "", copies: [] }));

/** @param {string} [state] The list is fetched again when this changes. */
function useBackups(state) {
  // Without the list the forms still work, and a lost connection shows by itself.
  useLayoutEffect(() => void load("ui/backups").then((list) => backups.set(list), () => {}), [state]);
  return backups.use();
}

/** @param {Copy} copy */
const describe = ({ receiver, made, bytes }) =>
  `${new Date(made).toLocaleString(document.documentElement.lang, { dateStyle: "medium", timeStyle: "short" })} · ${receiver} · ${Math.ceil(bytes / 1e6)} MB`;

/** @param {boolean} due Only if the settings call for one. */
const copyNow = async (due) => backups.set(await send("ui/backups", { due }));

function Standing() {
  const { dir, fault, copies } = useBackups(reception.use()?.faults.find(({ code }) => code === "backup")?.message);
  return html`
    ${fault && html`<p class="bad">${fault}</p>`}
    ${settings.use().backup_to_stick && html`
      <p id="last-backup">${copies.length > 0 ? t("Letzte Sicherung in {}: {}", dir, describe(copies[0])) : t("In {} liegt noch keine Sicherung.", dir)}</p>`}`;
}

/** What the log has lost. It stands above every tab, until somebody has read it. */
export function LossNotice() {
  const { lost } = useBackups(reception.use()?.faults.find(({ code }) => code === "log")?.message);
  return lost && html`
    <${Card} id="lost" title=${t("Das Protokoll hat Daten verloren")}>
      <p>${t("Alarme gehen weiter hinaus, aber frühere Meldungen und Berichte können fehlen. Eine Sicherung bringt ihren Stand zurück und ersetzt, was seitdem gehört wurde.")}</p>
      ${lost.map((note) => html`<p class="muted" lang="en">${note}</p>`)}
      <${Form} id="lost" label=${t("Gelesen, Störung beenden")} submit=${async () => backups.set(await send("ui/acknowledge", { lost }))}
        actions=${html`<${Link} href="#guide/restore">${t("Sicherung einspielen")}<//>`} />
    <//>`;
}

export function BackupCard() {
  const { dir } = backups.use();
  const { backup_to_stick: isOn, locked } = settings.use();
  return html`
    <${Card} id="backup" title=${t("Sicherung")}>
      <p class="muted">${t("Namen, Einstellungen, Berichte und das Protokoll mit seinen Adressen. Der Download enthält keine Passwörter.")}</p>
      <${Standing} />
      <${SettingsForm} id="backup" then=${() => copyNow(true)} actions=${html`
        ${isOn && html`<${Action} label=${t("Jetzt sichern")} act=${() => copyNow(false)} />`}
        <${Download} url="ui/backup" label=${t("Sicherung herunterladen")} />
        <${Link} href="#guide/restore">${t("Sicherung einspielen")}<//>`}>
        <${Lockable} name="backup_to_stick">
          <${Check} name="backup_to_stick" label=${t("Jede Nacht sichern")}
            help=${locked.backup_to_stick ? dir : t("Auf einen USB-Stick mit dem Namen FMSD. Benennen Sie ihn am PC um und stecken Sie ihn ein.")} />
        <//>
        <${Lockable} name="backup_announcements"><${Check} name="backup_announcements" label=${t("Durchsagen mitsichern")} /><//>
        <${Lockable} name="backup_passphrase">
          <${Group} name="backup_passphrase">
            <${Secret} label=${t("Passphrase")} help=${t("Damit enthält die nächtliche Sicherung auch Passwörter und Schlüssel. Bitte aufschreiben und nicht beim Stick aufbewahren.")} />
          <//>
        <//>
      <//>
    <//>`;
}

/**
 * @param {{copy?: string, secret?: string, without_secrets?: boolean}} chosen
 * @param {File | undefined} file
 * @returns {Promise<Found>}
 */
async function restore({ copy = "", secret = "", without_secrets }, file) {
  await mayEdit();
  const query = new URLSearchParams({ copy, secrets: without_secrets ? "none" : "" });
  const headers = { "Accept": "application/problem+json, */*", "Content-Type": "application/gzip", "Fmsd-Passphrase": encodeURIComponent(secret) };
  return read(await fetch(`ui/restore?${query}`, { method: "POST", headers, body: copy ? null : file, referrerPolicy: "same-origin" }).catch(cutOff));
}

/** @param {{found: Found}} props */
const Restored = ({ found }) => html`
  <p class="good">${t("Die Sicherung mit {} Meldungen ist eingespielt. fmsd startet neu.", found.events)}</p>
  ${!found.secrets && html`<p>${t("Sie enthielt keine Passwörter. Was fehlt, steht unter „Betrieb“.")}</p>`}
  ${found.config && html`<p>${t("Ihre Konfigurationsdatei darf der Browser nicht ersetzen. Dafür fehlt noch ein Befehl auf dem Pi:")} <code>sudo fmsd restore --with-config</code></p>`}
  <div class="actions"><${Link} href="settings" class="primary">${t("Weiter")}<//></div>`;

export function RestoreCard() {
  const { copies } = useBackups();
  const [found, setFound] = useState(/** @type {Found | undefined} */ (undefined));
  const picker = useRef(/** @type {HTMLInputElement | null} */ (null));
  const submit = async (/** @type {import("../kit/form.js").FormState} */ form) => {
    const file = picker.current?.files?.[0];
    /** @type {Parameters<typeof restore>[0]} */
    const chosen = { ...form.values, ...(file && { copy: "" }) };
    if (!file && !chosen.copy) throw new Refusal(t("Bitte eine Sicherung wählen."));
    const effects = [{ text: t("Protokoll, Berichte, Namen und Einstellungen werden durch die der Sicherung ersetzt."), items: [file?.name ?? chosen.copy ?? ""], grave: true }];
    if (!(await agrees(effects, t("Sicherung einspielen")))) return;
    setFound(await restore(chosen, file));
    form.discard();
  };
  return html`
    <${Card} id="restore" title=${t("Sicherung einspielen")}>
      ${found ? html`<${Restored} found=${found} />` : html`
        <${Form} id="restore" label=${t("Sicherung einspielen")} submit=${submit}>
          ${copies.length > 0 && html`<${Select} name="copy" label=${t("Nächtliche Sicherung")} choices=${copies.map((copy) => [copy.name, describe(copy)])} />`}
          <div class="field"><label><span>${t("Datei von diesem Gerät")}</span><input type="file" name="archive" ref=${picker} /></label></div>
          <${Secret} label=${t("Passphrase")} help=${t("Nur nötig, wenn die Sicherung eine hat.")} />
          <${Check} name="without_secrets" label=${t("Passphrase vergessen: ohne Passwörter einspielen")} />
        <//>`}
    <//>`;
}
