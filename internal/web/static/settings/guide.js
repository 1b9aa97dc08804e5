// The first-run guide: from a receiver to our own vehicles on the wall.

import { Button, Card, html, Link, useLayoutEffect, useRef } from "../kit/ui.js";
import { faultText } from "../lib/faults.js";
import { t } from "../lib/i18n.js";
import { wallAddress } from "../lib/page.js";
import { Channels } from "../setup/channels.js";
import { Levels } from "../setup/level.js";
import { RestoreCard } from "./backup.js";
import { openName } from "./naming.js";
import { RuleCard } from "./rules.js";
import { SourceForm } from "./source.js";
import { heard, reception, refresh, settings } from "./state.js";
import { StationForm } from "./station.js";
import { HeardTiles, RowTile } from "./tiles.js";

/** @typedef {(props: {next: () => void}) => import("../kit/ui.js").Children} Step */

// On a busy channel one's own vehicle is among the last few.
const justHeard = 6;

/** @type {Step} */
const SourceStep = ({ next }) => html`<${Card} id="source" title=${t("Woher kommt der Funk?")}><${SourceForm} next=${next} /><//>`;

/** The meters of the page "Empfang", which draw themselves. */
function Meters() {
  const setup = reception.use();
  const node = useRef(/** @type {HTMLElement | null} */ (null));
  const channels = useRef(/** @type {Channels | null} */ (null));
  useLayoutEffect(() => {
    if (setup && node.current) (channels.current ??= new Channels(node.current)).show(setup);
  });
  return html`
    ${setup?.faults.filter(({ code }) => code.startsWith("audio")).map((fault) => html`
      <p><strong class="bad">${faultText(fault)}</strong><small class="muted">${fault.message}</small></p>`)}
    <div key="meters" class="channels" ref=${node} />`;
}

/** @type {Step} */
function LevelStep({ next }) {
  const isStick = Boolean(settings.use().source?.frequency);
  const sources = reception.use()?.sources ?? [];
  const advice = isStick
    ? t("Verstärkung und Frequenz stellt fmsd selbst ein. Stellen Sie die Antenne so auf, dass das Signal möglichst hoch über dem Rauschen liegt.")
    : t("Öffnen Sie die Rauschsperre. Drehen Sie an der Lautstärke, bis der Strich im grünen Bereich steht.");
  return html`
    <${Card} id="level" title=${isStick ? t("Antenne aufstellen") : t("Pegel einstellen")}>
      ${!sources[0]?.mixer && html`<p>${advice}</p>`}
      ${settings.value.sandbox && html`<p class="muted">${t("Die Demo stellt keine Soundkarte ein. Im Betrieb stehen hier ein Regler und der Knopf „Pegel finden“.")}</p>`}
      <${Levels} sources=${sources} then=${refresh} />
      <${Meters} />
      <${Button} class="primary" onClick=${next}>${t("Weiter")}<//>
    <//>`;
}

/** @type {Step} */
function VehicleStep({ next }) {
  const named = settings.use().rows.slice(-justHeard);
  return html`
    <${Card} id="heard" title=${t("Drücken Sie im Fahrzeug einen Status")}>
      <p>${t("Was fmsd hört, erscheint hier, das Neueste zuerst. Tippen Sie Ihr Fahrzeug an und geben Sie ihm seinen Namen.")}</p>
      <${HeardTiles} all=${heard.use().filter((h) => !h.listed).slice(0, justHeard)} nothing=${t("Warte auf ein Fahrzeug …")} />
      ${named.length > 0 && html`<h3>${t("Schon benannt")}</h3><div class="tiles">${named.map((row) => html`<${RowTile} key=${row.id} row=${row} />`)}</div>`}
      <p class="muted">${t("Nach zwei oder drei Fahrzeugen kann fmsd oft den ganzen Kreis benennen.")}</p>
    <//>
    <${RuleCard} />
    <div id="onward" class="fields"><div class="actions">
      <${Button} class="primary" onClick=${next}>${t("Weiter")}<//>
      <${Button} onClick=${() => openName()}>${t("Kennung eintippen")}<//>
    </div></div>`;
}

/** @type {Step} */
const StationStep = ({ next }) => html`<${Card} id="station" title=${t("Welche Wache ist Ihre?")}><${StationForm} next=${next} /><//>`;

/** @type {Step} */
const LastStep = () => html`
  <${Card} id="done" title=${t("Fertig")}>
    <p>${t("Alles gilt sofort und bleibt nach einem Stromausfall erhalten.")}</p>
    <div class="actions">
      <${Link} href=${wallAddress()} class="primary">${t("Zur Wandanzeige")}<//>
      <${Link} href="#names">${t("Schleifen und weitere Namen")}<//>
      <${Link} href="#options">${t("Alarm aufs Handy")}<//>
    </div>
  <//>`;

/** @type {[string, Step][]} */
const allSteps = [[t("Empfang"), SourceStep], [t("Pegel"), LevelStep], [t("Fahrzeug"), VehicleStep], [t("Wache"), StationStep], [t("Fertig"), LastStep]];

/** @param {{part: string}} props the step's number, or "restore" */
export function Guide({ part }) {
  if (part === "restore") return html`<${RestoreCard} />`;
  const steps = allSteps.slice(settings.use().hub ? 2 : 0);
  const at = steps[Number(part) - 1] ? Number(part) - 1 : 0;
  return html`
    <ol class="steps">${steps.map(([label], i) => html`
      <li><a href="#guide/${i + 1}" class=${i < at ? "done" : ""} aria-current=${i === at ? "step" : undefined}><b>${i + 1}</b>${label}</a></li>`)}
    </ol>
    <${steps[at][1]} next=${() => void (location.hash = `guide/${at + 2}`)} />
    ${at === 0 && html`<p id="to-restore">${t("Neue Speicherkarte?")} <${Link} href="#guide/restore">${t("Sicherung einspielen")}<//></p>`}`;
}
