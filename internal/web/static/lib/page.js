// What every page does first: language, colours and navigation.

import { showUncertainTime } from "./clock.js";
import { byId } from "./dom.js";
import { translatePage } from "./i18n.js";

/**
 * @param {"wall" | "review" | "setup" | "settings"} name
 * @param {"dark" | "light" | "auto"} usualTheme Applies where the address names none.
 */
export function startPage(name, usualTheme) {
  translatePage();
  showUncertainTime();
  byId(`to-${name}`).setAttribute("aria-current", "page");

  const root = document.documentElement;
  const prefersLight = matchMedia("(prefers-color-scheme: light)");
  const applyTheme = () => {
    const theme = new URLSearchParams(location.search).get("theme") ?? usualTheme;
    root.dataset.theme = theme === "light" || (theme === "auto" && prefersLight.matches) ? "light" : "dark";
  };
  applyTheme();
  linkToWall(name === "wall");
  prefersLight.addEventListener("change", applyTheme);

  // The choice goes into the address, like every other setting of a screen.
  byId("theme").addEventListener("click", () => {
    const url = new URL(location.href);
    url.searchParams.set("theme", root.dataset.theme === "light" ? "dark" : "light");
    history.replaceState(null, "", url);
    applyTheme();
    linkToWall(name === "wall");
  });
}

/** The wall display that this tab showed last, with its station and its sound. */
export function wallAddress() {
  try {
    return `./${sessionStorage.getItem("wall") ?? ""}`;
  } catch {
    return "./"; // the browser forbids storage
  }
}

/** @param {boolean} isWall */
function linkToWall(isWall) {
  try {
    if (isWall) sessionStorage.setItem("wall", location.search);
  } catch {
    // The wall works without.
  }
  byId("to-wall").setAttribute("href", isWall ? `./${location.search}` : wallAddress());
}
