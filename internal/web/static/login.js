// The page that asks for the token. It stands at the address that was wanted, so a screen keeps its parameters.

import { byId } from "./lib/dom.js";
import { post } from "./kit/http.js";
import { translatePage } from "./lib/i18n.js";

translatePage();

const form = /** @type {HTMLFormElement} */ (byId("enter"));
form.addEventListener("submit", async (event) => {
  event.preventDefault();
  try {
    await post("ui/enter", { password: new FormData(form).get("token") });
  } catch (error) {
    byId("problem").textContent = /** @type {Error} */ (error).message;
    return;
  }
  const wanted = new URL(location.href);
  wanted.searchParams.delete("token");
  history.replaceState(null, "", wanted);
  location.reload();
});
