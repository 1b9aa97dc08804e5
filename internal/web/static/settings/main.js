// The settings: the first-run guide, names, all else that needs no file, and the way back from a change.

import { byId, el, setText } from "../lib/dom.js";
import { logIn, logOut, session } from "../lib/edit.js";
import { t } from "../lib/i18n.js";
import { follow } from "../lib/live.js";
import { startPage } from "../lib/page.js";
import { button, card } from "./form.js";
import { guideView, showLevel } from "./guide.js";
import { namesView } from "./names.js";
import { optionsView } from "./options.js";
import { screenView } from "./screen.js";
import { change, redraw, refresh, refreshHeard, state, watch } from "./state.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Setup } from "../setup/types.js" */

/** @type {Record<string, (part: string) => Child[]>} */
const views = { guide: guideView, names: namesView, options: optionsView, screen: screenView };

/** @type {Record<string, string>} */
const changes = {
  name: t("Name gespeichert"), remove: t("Name gelöscht"), group: t("Gruppe umbenannt"), order: t("Reihenfolge geändert"),
  upload: t("Liste übernommen"), rules: t("Regel übernommen"), forget: t("Regel gelöscht"), guided: t("Einrichtung abgeschlossen"),
  title: t("Wache gespeichert"), groups: t("Wache gespeichert"), source: t("Empfang gespeichert"), modes: t("Empfang gespeichert"),
  announcement: t("Durchsage gespeichert"), test_windows: t("Probealarm gespeichert"), keep: t("Aufbewahrung gespeichert"),
  keep_texts: t("Aufbewahrung gespeichert"), broker: t("Broker gespeichert"), push: t("Push-Dienst gespeichert"),
};

function route() {
  const [wanted, part = ""] = location.hash.slice(1).split("/");
  const name = Object.hasOwn(views, wanted) ? wanted : state.view.guided || state.view.rows.length > 0 ? "names" : "guide";
  for (const tab of byId("tabs").children) tab.ariaCurrent = tab.getAttribute("href") === `#${name}` ? "page" : null;
  byId("view").replaceChildren(...views[name](part).flatMap((child) => child || []));
  scrollTo(0, 0);
}

function lastChange() {
  let shown = state.view.number;
  return watch(() => [state.view.number, state.view.change, state.view.title], () => {
    const { change: last, can_undo, title, receiver } = state.view;
    setText(byId("title"), (document.title = title || receiver));
    byId("undo").hidden = !can_undo;
    const what = last && (last.what.split(" ").map((name) => changes[name]).find(Boolean) ?? t("Gespeichert"));
    const text = last?.detail ? `${what}: ${last.detail}` : what ?? "";
    const step = state.view.number - shown;
    shown = state.view.number;
    if (step > 0) return el("span", "fresh", text);
    return el("span", "muted", step < 0 && el("span", "fresh", `${t("Zurückgenommen.")} `), text && t("Zuletzt: {}", text));
  });
}

let fetching = false;
let fetched = { seq: NaN, faults: "" };

/** @param {Setup} setup */
function hear(setup) {
  state.setup = setup;
  showLevel(setup);
  redraw();
  const faults = JSON.stringify(setup.faults.filter(({ code }) => code.startsWith("list")));
  // Only where somebody is waiting for it: each request keeps the login alive.
  if (fetching || !document.querySelector(".tiles, .waiting") || (setup.last_seq === fetched.seq && faults === fetched.faults)) return;
  fetching = true;
  Promise.all([refreshHeard(false), faults !== fetched.faults && refresh()])
    .catch(() => {})
    .finally(() => (fetching = false));
  fetched = { seq: setup.last_seq, faults };
}

async function start() {
  const { has_password, logged_in } = await session();
  if (!has_password) {
    byId("view").replaceChildren(card("closed", t("Noch kein Passwort"),
      el("p", "", t("Ohne Passwort lässt sich nichts ändern. Geben Sie auf dem Rechner mit fmsd ein:")), el("code", "", "sudo fmsd setup")));
    return;
  }
  if (!logged_in) await logIn();
  await refresh();
  byId("tabs").hidden = byId("last").hidden = false;
  byId("last-change").replaceChildren(lastChange());
  addEventListener("hashchange", route);
  route();
  follow("ui/setup", hear);
}

function enter() {
  start().catch((error) => byId("view").replaceChildren(card("closed", t("Einstellungen"), el("p", "", error.message), button(t("Anmelden"), enter, "primary"))));
}

startPage("settings", "auto");
byId("undo").addEventListener("click", () => change("ui/undo", { number: state.view.number }).catch((error) => alert(error.message)));
byId("log-out").addEventListener("click", () => logOut().then(() => location.assign("./"), (error) => alert(error.message)));
enter();
