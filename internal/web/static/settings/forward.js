// Where alarms go on to: the broker, and push services.

import { el } from "../lib/dom.js";
import { send } from "../lib/edit.js";
import { t } from "../lib/i18n.js";
import { button, checkbox, checklist, field, form, input, lockable, Outcome, repeated, secretField, select } from "./form.js";
import { save, state } from "./state.js";

/** @import { Push, View } from "./types.js" */

/** @type {Record<string, string>} */
const causes = {
  unreachable: t("Nicht erreichbar. Stimmen Adresse und Port?"),
  name: t("Diesen Rechnernamen kennt das Netz nicht."),
  login: t("Die Zugangsdaten wurden abgelehnt."),
  certificate: t("Das Zertifikat der Gegenstelle ist nicht vertrauenswürdig."),
  refused: t("Die Gegenstelle hat abgelehnt."),
};

/**
 * @param {Partial<View>} patch
 * @param {string} news
 */
async function attempt(patch, news) {
  const { error, cause } = await send("ui/try", patch);
  if (error) throw new Error(`${causes[cause] ?? t("Das hat nicht geklappt.")}\n${error}`);
  return news;
}

export function brokerForm() {
  const stored = state.view.broker ?? {};
  if (state.view.locked.broker) return lockable("broker");
  const url = input({ name: "url", value: stored.url ?? "", placeholder: "192.168.1.10", autocapitalize: "off" });
  const user = input({ name: "user", value: stored.user ?? "", autocapitalize: "off" });
  const password = secretField(t("Passwort"), stored);
  const announce = checkbox("home_assistant", t("Bei Home Assistant anmelden"), stored.home_assistant);
  const read = () => ({ broker: url.value.trim() ? { url: url.value.trim(), user: user.value.trim(), home_assistant: announce.box.checked, ...password.read() } : {} });
  return form([field(t("Adresse"), url, t("Leer lassen, wenn Sie keinen haben.")), field(t("Benutzer"), user), password.node, announce.node],
    t("Speichern"), () => save(read()), [t("Verbindung prüfen"), () => attempt(read(), t("Der Broker antwortet und nimmt die Anmeldung an."))]);
}

/** @type {Record<string, {label: string, address?: string, help?: string, secret: string}>} */
const services = {
  ntfy: { label: "ntfy", address: t("Thema oder seine Adresse"), help: t("Wer das Thema kennt, liest mit: Wählen Sie ein langes, zufälliges."), secret: t("Token, falls nötig") },
  telegram: { label: "Telegram", address: t("Nummer des Chats"), secret: t("Token des Bots") },
  divera: { label: "DIVERA 24/7", secret: "Accesskey" },
};

const pagers = () => state.view.rows.filter(({ kind }) => kind === "loop" || kind === "ric");

/** @param {Push} stored */
function pushFields(stored) {
  const service = select("service", Object.entries(services).map(([name, { label }]) => [name, label]), stored.service);
  const address = input({ name: "address", value: stored.address ?? "", autocapitalize: "off" });
  const ids = checklist("ids", t("Nur diese Schleifen und RICs (keine: alle, auch fremde)"), pagers().map(({ id, name }) => [id, `${name} (${id})`]), stored.ids ?? []);
  const faults = checkbox("faults", t("Auch Störungen melden"), stored.faults);
  const particular = el("div", "fields");
  let secret = secretField("", stored);
  const adapt = () => {
    const chosen = services[service.value];
    secret = secretField(chosen.secret, service.value === stored.service ? stored : {});
    particular.replaceChildren(...(chosen.address ? [field(chosen.address, address, chosen.help), secret.node, faults.node] : [secret.node]));
  };
  service.addEventListener("change", adapt);
  adapt();

  const read = () => ({ service: service.value, address: services[service.value].address && address.value.trim(), ids: ids.read(), faults: faults.box.checked, ...secret.read() });
  const outcome = new Outcome();
  const test = button(t("Testnachricht senden"), () => {
    if (service.value !== "divera" || confirm(t("Das löst in DIVERA einen Alarm mit dem Titel TEST aus. Fortfahren?"))) {
      outcome.run(() => attempt({ push: [read()] }, t("Gesendet. Ist sie angekommen? Dann speichern.")));
    }
  }, "try");
  return { node: el("div", "fields", field(t("Dienst"), service), particular, ids.node, outcome.node, test), read };
}

export function pushForm() {
  const own = () => pagers().filter(({ group }) => group && state.view.groups?.includes(group)).map(({ id }) => id);
  const all = repeated(state.view.push ?? [], pushFields, t("Dienst"), () => ({ service: "ntfy", ids: own() }));
  return form([all.node], t("Speichern"), () => save({ push: all.read() }));
}
