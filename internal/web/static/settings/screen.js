// Making the address for a screen, which holds all of that screen's settings.

import { el } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { button, card, checkbox, checklist, field, input, link, select } from "./form.js";
import { groupNames, state } from "./state.js";

export function screenView() {
  const groups = checklist("group", t("Nur diese Gruppen (keine: alle)"), groupNames().map((name) => [name, name]), []);
  const title = input({ name: "title", placeholder: state.view.title || state.view.receiver, maxLength: 60 });
  const theme = select("theme", [["", t("Dunkel")], ["light", t("Hell")], ["auto", t("Wie das Gerät")]]);
  const listed = checkbox("listed", t("Nur eingetragene Fahrzeuge und Schleifen"));
  const traffic = checkbox("traffic", t("Letzte Meldungen am Rand zeigen"), true);
  const sound = checkbox("sound", t("Gong bei Alarm und Notruf"));
  const address = input({ name: "address", readOnly: true });
  const visit = Object.assign(link(t("Ansehen"), "./", "primary"), { target: "_blank" });

  const compose = () => {
    const url = new URL("./", location.href);
    const single = { title: title.value.trim(), theme: theme.value, listed: listed.box.checked && "1", traffic: !traffic.box.checked && "0", sound: sound.box.checked && "1" };
    for (const group of groups.read()) url.searchParams.append("group", group);
    for (const [name, value] of Object.entries(single)) if (value) url.searchParams.set(name, value);
    visit.href = address.value = url.href;
  };
  // The clipboard's own interface needs HTTPS.
  const copy = button(t("Kopieren"), () => {
    address.select();
    if (document.execCommand("copy")) copy.textContent = t("Kopiert");
  });
  const node = card("screen", t("Adresse für einen Bildschirm"),
    groupNames().length > 0 && groups.node, field(t("Eigene Überschrift"), title), field(t("Farben"), theme), listed.node, traffic.node, sound.node,
    field(t("Diese Adresse auf dem Bildschirm öffnen"), address, state.view.needs_token ? t("Er fragt einmal nach dem Zugangsschlüssel oder dem Passwort. Ändern kann er danach nichts.") : undefined),
    /^(localhost|127\.|\[::1\])/.test(location.hostname) && el("p", "warn", t("Diese Adresse gilt nur auf diesem Rechner. Die für andere nennt „sudo fmsd setup“.")),
    el("div", "actions", visit, copy));
  node.addEventListener("input", compose);
  compose();
  return [node];
}
