// What every page does first: language, colours and navigation.

import { byId } from "./dom.js";
import { translatePage } from "./i18n.js";

/**
 * @param {"wall" | "review" | "setup" | "settings"} name
 * @param {"dark" | "light" | "auto"} usualTheme Applies where the address names none.
 */
export function startPage(name, usualTheme) {
  translatePage();
  byId(`to-${name}`).setAttribute("aria-current", "page");

  const root = document.documentElement;
  const prefersLight = matchMedia("(prefers-color-scheme: light)");
  const applyTheme = () => {
    const theme = new URLSearchParams(location.search).get("theme") ?? usualTheme;
    root.dataset.theme = theme === "light" || (theme === "auto" && prefersLight.matches) ? "light" : "dark";
  };
  applyTheme();
  prefersLight.addEventListener("change", applyTheme);

  // The choice goes into the address, like every other setting of a screen.
  byId("theme").addEventListener("click", () => {
    const url = new URL(location.href);
    url.searchParams.set("theme", root.dataset.theme === "light" ? "dark" : "light");
    history.replaceState(null, "", url);
    applyTheme();
  });
}
