// Faults in plain words. The daemon's own messages are English, and meant for whoever set it up.

import { t } from "./i18n.js";

/** @import { Fault } from "./types.js" */

/** @type {Record<string, string>} */
const texts = {
  audio_lost: t("Die Soundkarte liefert nichts: Kabel und USB-Stecker prüfen."),
  audio_silent: t("Vom Funkgerät kommt kein Ton: Strom, Lautstärke und Kabel prüfen."),
  audio_clipping: t("Der Ton ist übersteuert: leiser stellen."),
  audio_overflow: t("Der Ton hat Lücken: Der Rechner ist überlastet."),
  audio_rate: t("Die Abtastrate stimmt nicht: audio.rate prüfen."),
  channel_quiet: t("Lange kein Telegramm gehört: Kanal und Antenne prüfen."),
  log: t("Das Protokoll wird nicht gespeichert."),
  lists: t("Eine Liste ist fehlerhaft, es gelten die alten Namen."),
  config: t("Die geänderte Konfiguration gilt noch nicht."),
  output: t("Meldungen werden nicht weitergeleitet."),
  receiver: t("Gestörte Empfänger:"),
  no_receiver: t("Kein Empfänger hört den Funk."),
  unknown_group: t("Die Adresse dieser Anzeige nennt eine unbekannte Gruppe:"),
  too_many_vehicles: t("Fahrzeuge, für die kein Platz ist:"),
};

/**
 * A text that ends in a colon goes on with the daemon's message.
 * @param {Fault} fault
 */
export function faultText({ code, message }) {
  const text = texts[code] ?? "";
  return !text || text.endsWith(":") ? `${text} ${message}`.trim() : text;
}
