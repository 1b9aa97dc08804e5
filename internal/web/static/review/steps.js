// The times of a trip, and the fields of a report, with their names.

import { t } from "../lib/i18n.js";

/** @import { Field, Step } from "./types.js" */

/** @type {{step: Step, status?: string, label: string}[]} */
export const steps = [
  { step: "alarm", label: t("Alarm") },
  { step: "status_3", status: "3", label: t("Aus") },
  { step: "status_4", status: "4", label: t("An") },
  { step: "status_7", status: "7", label: t("Patient") },
  { step: "status_8", status: "8", label: t("Ziel") },
  { step: "status_1", status: "1", label: t("Frei") },
  { step: "status_2", status: "2", label: t("Wache") },
];

/** @type {{field: Field, label: string}[]} */
export const fields = [
  { field: "number", label: t("Einsatznummer") },
  { field: "keyword", label: t("Stichwort") },
  { field: "place", label: t("Einsatzort") },
  { field: "leader", label: t("Einsatzleiter") },
  { field: "notes", label: t("Bemerkungen") },
];
