// The settings: the first-run guide, names, all else that needs no file, and the way back from a change.

import { noPassword, session } from "../kit/login.js";
import { Button, Card, html, render, useLayoutEffect, useMemo, useRedraw } from "../kit/ui.js";
import { byId } from "../lib/dom.js";
import { t } from "../lib/i18n.js";
import { follow } from "../lib/live.js";
import { startPage } from "../lib/page.js";
import { LossNotice } from "./backup.js";
import { ExpressNotice } from "./express.js";
import { Guide } from "./guide.js";
import { LastChange } from "./last.js";
import { Names } from "./names.js";
import { Options } from "./options.js";
import { Screen } from "./screen.js";
import { reception, refresh, refreshHeard, settings, start } from "./state.js";

/** @import { Children } from "../kit/ui.js" */
/** @import { Setup } from "../setup/types.js" */

/** @type {Record<string, [string, (props: {part: string}) => Children]>} */
const tabs = { guide: [t("Start"), Guide], names: [t("Namen"), Names], options: [t("Betrieb"), Options], screen: [t("Bildschirm"), Screen] };

function Page() {
  const view = settings.use();
  const redraw = useRedraw();
  useLayoutEffect(() => addEventListener("hashchange", redraw), []);
  useLayoutEffect(() => scrollTo(0, 0), [location.hash]);
  useLayoutEffect(() => void (byId("title").textContent = document.title = view.title || view.receiver), [view.title]);

  const [wanted, part = ""] = location.hash.slice(1).split("/");
  const usual = useMemo(() => (view.guided || view.rows.length > 0 ? "names" : "guide"), [location.hash]);
  const shown = Object.hasOwn(tabs, wanted) ? wanted : usual;
  return html`
    <div id="tabs">${Object.entries(tabs).map(([name, [label]]) => html`<a href="#${name}" aria-current=${name === shown ? "page" : undefined}>${label}</a>`)}</div>
    <main id="view">
      ${view.sandbox && html`<p id="sandbox" class="locked">${t("Hier lässt sich alles ausprobieren. Die Demo sendet nichts, behält ihren Empfang und verwirft am Ende alle Änderungen.")}</p>`}
      <${LossNotice} />
      ${shown !== "options" && html`<${ExpressNotice} />`}
      <${tabs[shown][1]} part=${part} />
    </main>
    <${LastChange} />`;
}

let fetching = false;
let fetched = { seq: NaN, faults: "" };

/** @param {Setup} setup */
function hear(setup) {
  reception.set(setup);
  const faults = JSON.stringify(setup.faults.filter(({ code }) => code.startsWith("list")));
  const isNews = setup.last_seq !== fetched.seq || faults !== fetched.faults;
  // Only where somebody is waiting for it: each request keeps the login alive.
  if (fetching || !isNews || !document.querySelector(".tiles, .waiting")) return;
  fetching = true;
  Promise.all([refreshHeard(false), faults !== fetched.faults && refresh()])
    .catch(() => {})
    .finally(() => (fetching = false));
  fetched = { seq: setup.last_seq, faults };
}

const show = (/** @type {Children} */ content) => render(content, byId("page"));

async function enter() {
  try {
    if (!(await session()).has_password) {
      show(html`<${Card} id="closed" title=${t("Ändern ist gesperrt")}><p>${noPassword()}</p><//>`);
      return;
    }
    await start();
  } catch (error) {
    show(html`
      <${Card} id="closed" title=${t("Einstellungen")}>
        <p>${/** @type {Error} */ (error).message}</p><${Button} class="primary" onClick=${enter}>${t("Anmelden")}<//>
      <//>`);
    return;
  }
  show(html`<${Page} />`);
  follow("ui/setup", hear);
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
}

startPage("settings", "auto");
enter();
