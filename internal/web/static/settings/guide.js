// The first-run guide: from a receiver to our own vehicles on the wall.

import { el } from "../lib/dom.js";
import { faultText } from "../lib/faults.js";
import { t } from "../lib/i18n.js";
import { Channels } from "../setup/channels.js";
import { card, form, link } from "./form.js";
import { openName } from "./naming.js";
import { stationForm } from "./options.js";
import { ruleCard } from "./rules.js";
import { sourceForm } from "./source.js";
import { save, state, watch } from "./state.js";
import { heardTiles, rowTile } from "./tiles.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Setup } from "../setup/types.js" */
/** @typedef {(next: () => Promise<void>) => Child[]} Step */

// On a busy channel one's own vehicle is among the last few.
const justHeard = 6;

const channels = new Channels(el("div", "channels"));

/** @param {Setup} setup */
export function showLevel(setup) {
  if (channels.node.isConnected) channels.show(setup);
}

/** @type {Step} */
const sourceStep = (next) => [card("source", t("Woher kommt der Funk?"), sourceForm(t("Weiter"), next))];

/** @type {Step} */
const levelStep = (next) => [
  card("level", t("Pegel einstellen"),
    el("p", "", state.view.source?.frequency ? t("Am Stick ist nichts einzustellen. Bewegt sich der Balken, kommt Ton an.")
      : t("Öffnen Sie die Rauschsperre. Drehen Sie an der Lautstärke, bis der Strich im grünen Bereich steht.")),
    watch(() => state.setup?.faults.filter(({ code }) => code.startsWith("audio")) ?? [],
      (faults) => faults.map((fault) => el("p", "", el("strong", "bad", faultText(fault)), el("small", "muted", fault.message)))),
    channels.node,
    form([], t("Weiter"), next)),
];

/** @type {Step} */
const vehicleStep = (next) => [
  card("heard", t("Drücken Sie im Fahrzeug einen Status"),
    el("p", "", t("Was fmsd hört, erscheint hier, das Neueste zuerst. Tippen Sie Ihr Fahrzeug an und geben Sie ihm seinen Namen.")),
    heardTiles(() => state.heard.filter((h) => !h.listed).slice(0, justHeard), t("Warte auf ein Fahrzeug …")),
    watch(() => state.view.rows.slice(-justHeard), (rows) => rows.length > 0 && [el("h3", "", t("Schon benannt")), el("div", "tiles", ...rows.map(rowTile))]),
    el("p", "muted", t("Nach zwei oder drei Fahrzeugen kann fmsd oft den ganzen Kreis benennen."))),
  ruleCard(),
  form([], t("Weiter"), next, [t("Kennung eintippen"), async () => openName()]),
];

/** @type {Step} */
const stationStep = (next) => [card("station", t("Welche Wache ist Ihre?"), stationForm(t("Weiter"), async () => {
  await save({ guided: true });
  await next();
}, true))];

/** @type {Step} */
const lastStep = () => [
  card("done", t("Fertig"),
    el("p", "", t("Alles gilt sofort und bleibt nach einem Stromausfall erhalten.")),
    el("div", "actions", link(t("Zur Wandanzeige"), "./", "primary"), link(t("Schleifen und weitere Namen"), "#names"), link(t("Alarm aufs Handy"), "#options"))),
];

/** @param {string} part the step's number */
export function guideView(part) {
  /** @type {[string, Step][]} */
  const all = [[t("Empfang"), sourceStep], [t("Pegel"), levelStep], [t("Fahrzeug"), vehicleStep], [t("Wache"), stationStep], [t("Fertig"), lastStep]];
  const steps = all.slice(state.view.hub ? 2 : 0);
  const at = steps[Number(part) - 1] ? Number(part) - 1 : 0;
  const marks = steps.map(([label], i) => {
    const mark = Object.assign(el("a", i < at ? "done" : "", el("b", "", String(i + 1)), label), { href: `#guide/${i + 1}` });
    mark.ariaCurrent = i === at ? "step" : null;
    return el("li", "", mark);
  });
  return [el("ol", "steps", ...marks), ...steps[at][1](async () => void (location.hash = `guide/${at + 2}`))];
}
