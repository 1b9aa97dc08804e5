// The daemon's table of kinds, which comes with every page.

import { t } from "./i18n.js";

/**
 * @typedef {{name: string, label: string, siren?: boolean}} Term
 * @typedef {{name: string, id_length: number, loop: boolean, unlisted?: string, gain_db: number, types: Term[], signals?: Term[]}} Kind
 */

/** @type {Kind[]} */
const kinds = JSON.parse(document.documentElement.dataset.kinds ?? "[]");

/** @param {{kind?: string, id?: string}} e An event, or something that has only an id. */
export const kindOf = ({ kind, id }) => kinds.find((k) => (kind ? k.name === kind : k.id_length === id?.length));

/** @param {string} signal */
export function signalName(signal) {
  const term = kinds.flatMap((k) => k.signals ?? []).find(({ name }) => name === signal);
  return term ? t(term.siren ? `Sirene ${term.label}` : term.label) : signal;
}
