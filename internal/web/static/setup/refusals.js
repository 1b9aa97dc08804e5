// Tone sequences that were clear, but gave no alarm, and why.

import { byId, el, setChildren } from "../lib/dom.js";
import { ago } from "../lib/format.js";
import { t } from "../lib/i18n.js";

/** @import { Refusal } from "./types.js" */

/** @type {Record<string, string>} */
const reasons = {
  wrong_pitch: t("Die Töne liegen neben ihren Frequenzen."),
  wrong_length: t("Die Töne sind zu kurz oder zu lang."),
  uneven_level: t("Die Töne sind sehr verschieden laut."),
  unsteady_tone: t("Ein Ton schwankt."),
  other_sound: t("Neben den Tönen war etwas anderes zu hören."),
  other_scale: t("Musik oder eine andere Tonreihe: decode.tone_sets prüfen."),
  too_many_tones: t("Es waren mehr als fünf Töne."),
  tone_missing: t("Ein Ton fehlt."),
  digit_uncertain: t("Eine Ziffer ist unsicher."),
  too_weak: t("Das Signal ist zu schwach."),
  group_tone: t("Sie enthält den Gruppenton: decode.group_tone einschalten."),
  no_loop: t("Die Töne ergeben keine Schleife."),
};

/** @param {Refusal[]} refusals */
export function showRefusals(refusals) {
  byId("refused").hidden = refusals.length === 0;
  setChildren(byId("refusals"), refusals.map(({ reason, digits, tones, rate_hz, likely_rate_hz = 0, age_s }) => el("li", "",
    el("strong", "", reason === "wrong_rate" ? t("Die Abtastrate stimmt nicht: gelesen mit {} Hz, es sind wohl {} Hz.", rate_hz, likely_rate_hz) : reasons[reason] ?? reason),
    // At a wrong rate the digits are those of another loop.
    el("p", "muted", [ago(age_s), reason !== "wrong_rate" && digits, (tones ?? []).map(({ hz, ms }) => `${hz} Hz ${ms} ms`).join(", ")].filter(Boolean).join(" · ")))));
}
