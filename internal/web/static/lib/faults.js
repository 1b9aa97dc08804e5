// Faults in plain words. The daemon's own messages are English, and meant for whoever set it up.

import { t } from "./i18n.js";

/** @import { Fault } from "./types.js" */

/** @type {Record<string, string>} */
const texts = {
  audio_lost: t("Soundkarte oder Stick liefert nichts: Kabel und USB-Stecker prüfen."),
  audio_silent: t("Vom Funkgerät kommt kein Ton: Strom, Lautstärke und Kabel prüfen."),
  audio_clipping: t("Der Ton ist übersteuert: leiser stellen."),
  audio_overflow: t("Der Ton hat Lücken: Der Rechner ist überlastet, oder ein Stecker sitzt lose."),
  audio_rate: t("Die Abtastrate stimmt nicht: „rate“ in der Konfiguration prüfen."),
  audio_rate_followed: t("Die Abtastrate ist falsch eingestellt. fmsd gleicht das aus."),
  audio_unsteady: t("Der Empfang fällt immer wieder aus: Stecker und Netzteil prüfen."),
  audio_level: t("Der Aufnahmepegel lässt sich nicht einstellen: Soundkarte neu einstecken."),
  audio_faint: t("Nur leises Rauschen: Kabel und Lautstärke prüfen, falls die Rauschsperre offen ist."),
  stick_overload: t("Der Stick ist übersteuert: Antenne weiter weg vom Sender, oder „gain“ weglassen."),
  stick_untuned: t("Der Stick erreicht die Frequenz nicht. Ein Blog V4 braucht rtl-sdr 2.0, wie in Raspberry Pi OS Trixie."),
  signal_beside: t("Auf dem Kanal kam noch nichts an, aber daneben liegt ein Signal."),
  text_ric: t("Eigenen Alarmen fehlt vielleicht der Text: siehe Einstellungen, Express-Alarm."),
  no_rics: t("Keine RIC in den Listen: Alle Melder-Alarme werden verworfen."),
  channel_quiet: t("Lange kein Telegramm gehört: Kanal und Antenne prüfen."),
  log: t("Das Protokoll wird nicht gespeichert oder hat Lücken."),
  backup: t("Die nächtliche Sicherung ist gestört: siehe Einstellungen."),
  lists: t("Eine Liste ist fehlerhaft, es gelten die alten Namen."),
  list_rows: t("Zeilen einer Liste sind fehlerhaft und fehlen: siehe Einstellungen."),
  announcement: t("Eine Durchsage konnte nicht gespeichert werden."),
  config: t("Die geänderte Konfiguration gilt noch nicht."),
  output: t("Meldungen werden nicht weitergeleitet."),
  receiver: t("Gestörte Empfänger:"),
  no_receiver: t("Kein Empfänger hört den Funk."),
  unknown_group: t("Die Adresse dieser Anzeige nennt eine unbekannte Gruppe:"),
  too_many_vehicles: t("Fahrzeuge, für die kein Platz ist:"),
};

/**
 * A text that ends in a colon goes on with the daemon's message. The name of one of several sources goes in front.
 * @param {Fault & { source?: string }} fault
 */
export function faultText({ code, message, source }) {
  const text = texts[code] ?? "";
  if (!text || text.endsWith(":")) return `${text} ${message}`.trim();
  return source ? `${source} – ${text}` : text;
}
