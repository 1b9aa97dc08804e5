// How a saved service or the broker fares: its present fault, or else its last delivery.

import { read, request } from "../kit/http.js";
import { html, Shared, useEffect } from "../kit/ui.js";
import { locale, t } from "../lib/i18n.js";

/** @typedef {{error?: string, cause?: string, delivered?: string, backlog?: number, dropped?: number}} Delivery */

const refreshMs = 3000;

/** @type {Record<string, string>} */
const causes = {
  unreachable: t("Nicht erreichbar. Stimmen Adresse und Port?"),
  name: t("Diesen Rechnernamen kennt das Netz nicht."),
  login: t("Die Zugangsdaten wurden abgelehnt."),
  certificate: t("Das Zertifikat der Gegenstelle ist nicht vertrauenswürdig."),
  refused: t("Die Gegenstelle hat abgelehnt."),
  limit: t("Der Dienst nimmt gerade keine weitere Nachricht an: Seine Grenze ist erreicht."),
  recipient: t("Der Dienst kennt den Empfänger nicht, oder fmsd darf ihm nicht schreiben."),
  no_files: t("Dieser Server nimmt keine Dateien an. Die Durchsage kommt nicht mit."),
  no_loops: t("Hier kann nie ein Alarm ankommen: Keine Schleife und kein RIC hat die gewählte Gruppe."),
  no_echo: t("Die Testnachricht kam nicht zurück. Dieser Benutzer muss beim Broker schreiben und lesen dürfen."),
};

/** @param {{error?: string, cause?: string}} failure Its cause in the page's language, then the daemon's own words. */
export const explain = ({ error, cause = "" }) => `${causes[cause] ?? t("Das hat nicht geklappt.")}\n${error}`;

/** By the settings' paths. */
const deliveries = new Shared(/** @type {Record<string, Delivery>} */ ({}));

// A lost connection shows by itself.
const refresh = () => request("ui/outputs").then(read).then((all) => deliveries.set(all), () => {});

/** A hook for the card around some Deliveries. @param {string} revision of the settings, so that a save shows at once */
export function useDeliveries(revision) {
  useEffect(() => {
    refresh();
    const timer = setInterval(() => document.hidden || refresh(), refreshMs);
    return () => clearInterval(timer);
  }, [revision]);
}

/** @param {string} time such as 2027-01-04T14:05, by the daemon's clock */
const inWords = (time) => new Date(time).toLocaleString(locale, { dateStyle: "medium", timeStyle: "short" });

/** @param {{path: string}} props It shows nothing for a setting that is not in force. */
export function Delivery({ path }) {
  const state = deliveries.use()[path];
  if (!state) return null;
  return html`
    <div class="delivery ${state.error ? "failing" : ""}" role="status">
      ${state.error && html`<p class="bad"><strong>${t("Gestört")}: </strong>${explain(state)}</p>`}
      <p class="muted">${[
        state.delivered ? t("Zuletzt zugestellt: {}.", inWords(state.delivered)) : t("Noch nichts zugestellt."),
        state.error && state.backlog ? t("Es wird weiter versucht.") : "",
        state.dropped ? t("Aufgegeben: {}.", state.dropped) : "",
      ].join(" ")}</p>
    </div>`;
}
