// Says on every page that the time is uncertain, until the daemon's clock has been set.

import { el } from "./dom.js";
import { t } from "./i18n.js";

const askEveryMs = 15_000;

export async function showUncertainTime() {
  /** @type {{trusted: boolean} | undefined} A lost connection shows by itself. */
  const clock = await fetch("ui/clock").then((response) => response.json()).catch(() => undefined);
  const shown = document.querySelector(".uncertain-time");
  if (clock?.trusted) {
    shown?.remove();
    return;
  }
  if (clock && !shown) document.body.append(el("p", "uncertain-time", t("Uhrzeit unsicher: kein Zeitserver")));
  setTimeout(showUncertainTime, askEveryMs);
}
