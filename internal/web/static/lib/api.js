import { t } from "./i18n.js";

/**
 * Fetches JSON. An error's message is fit to be shown.
 * @param {string} path
 * @param {URLSearchParams | Record<string, string>} [params]
 * @returns {Promise<any>}
 */
export async function get(path, params = {}) {
  const response = await fetch(`${path}?${new URLSearchParams(params)}`).catch(() => {
    throw new Error(t("Keine Verbindung"));
  });
  if (response.ok) return response.json();
  if (response.status === 422) throw new Error(t("Das ist zu viel auf einmal. Bitte einen kürzeren Zeitraum oder weniger Fahrzeuge wählen, oder als CSV laden."));
  if (response.status === 401) throw new Error(t("Der Zugangsschlüssel gilt nicht mehr."));
  throw new Error(await response.text());
}
