// The daemon's one verdict on reception, in plain words.

import { faultText } from "./faults.js";
import { t } from "./i18n.js";

/** @typedef {{grade: string, cause?: string, message: string, source?: string}} Verdict */

/** @type {Record<string, string>} Any other cause is a fault. */
const causes = {
  nothing_yet: t("Noch kein Telegramm gehört. Zum Prüfen an einem Fahrzeug einen Status drücken."),
  only_dispatcher: t("Bisher war fast nur die Leitstelle zu hören. Zum Prüfen an einem Fahrzeug einen Status drücken."),
  vehicles_missed: t("Viele Fahrzeuge sind nicht zu hören. Eine höhere Antenne oder das Oberband des Kanals hilft."),
  weak: t("Viele Telegramme sind schwach: die Antenne höher oder freier aufstellen."),
  hum: t("Fast nur Brummen: Kabel und Masse prüfen, oder einen Übertrager einsetzen."),
  air_time_lost: t("Ein Teil der letzten zehn Minuten fehlt: Stecker und Netzteil prüfen."),
};

/** @param {Verdict} verdict Says why reception is not good, and where. */
export function causeText({ cause, message, source }) {
  if (!cause) return "";
  return [source && `${source} –`, causes[cause] ?? faultText({ code: cause, message })].filter(Boolean).join(" ");
}
