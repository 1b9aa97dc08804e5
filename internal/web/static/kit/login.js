// Requests that need the login. Each asks for the password if need be, and then goes on where it was.

import { t } from "../lib/i18n.js";
import { openDialog } from "./dialog.js";
import { forgetDrafts } from "./draft.js";
import { accepted, cutOff, post, read, Refusal, request } from "./http.js";
import { Button, html, useRef, useState } from "./ui.js";

/** @import { Basis } from "./http.js" */

/** @returns {Promise<{has_password: boolean, logged_in: boolean}>} */
export const session = async () => read(await request("ui/session"));

/** Why nothing can be changed where there is no password. */
export const noPassword = () => ("demo" in document.documentElement.dataset
  ? t("Diese Demo schreibt in ein Datenverzeichnis und lässt sich deshalb nicht ändern. Starten Sie sie ohne --data-dir.")
  : t("Ohne Passwort lässt sich nichts ändern. Geben Sie auf dem Rechner mit fmsd ein: sudo fmsd setup"));

/** Call it before a form opens, so that nobody fills in one that they cannot send. */
export async function mayEdit() {
  const { has_password, logged_in } = await session();
  if (!has_password) throw new Refusal(noPassword());
  if (!logged_in) await logIn();
}

export async function logOut() {
  await post("ui/logout", {});
  forgetDrafts();
}

/** @param {{close: (done?: boolean) => void}} props */
function Password({ close }) {
  const [problem, setProblem] = useState("");
  const busy = useRef(false);
  const submit = async (/** @type {SubmitEvent} */ event) => {
    event.preventDefault();
    if (busy.current) return;
    busy.current = true;
    const { password } = /** @type {HTMLFormElement} */ (event.target);
    await post("ui/login", { password: password.value }).then(() => close(true), (error) => {
      setProblem(error.message);
      password.select();
    });
    busy.current = false;
  };
  return html`
    <form class="fields" onSubmit=${submit}>
      <label><span>${t("Passwort")}</span><input type="password" name="password" autocomplete="current-password" /></label>
      <p class="bad" role="alert">${problem}</p>
      <div class="actions"><button class="primary">${t("Anmelden")}</button><${Button} onClick=${() => close()}>${t("Abbrechen")}<//></div>
      <p class="muted">${t("Vergessen? „sudo fmsd setup“ setzt ein neues.")}</p>
    </form>`;
}

/** @type {Promise<unknown> | undefined} */
let asking;

/** Asks for the password until it is right. It fails if the person gives up. */
export async function logIn() {
  asking ??= openDialog("login", t("Anmelden"), (close) => html`<${Password} close=${close} />`).finally(() => (asking = undefined));
  if (!(await asking)) throw new Refusal(t("Ohne Anmeldung lässt sich nichts ändern."));
}

/** @param {() => Promise<Response>} attempt */
async function loggedIn(attempt) {
  const response = await attempt();
  if (response.status !== 401) return response;
  await logIn();
  return attempt();
}

/** @param {string} path */
export const load = async (path) => read(await loggedIn(() => request(path)));

/**
 * Posts what changes nothing, such as a trial. A change goes through its form's send.
 * @param {string} path
 * @param {object} body
 * @param {Basis} [basis]
 */
export const send = async (path, body, basis) => read(await loggedIn(() => request(path, body, basis)));

/**
 * Saves a file. Unlike a link, it leaves the page standing when that fails, and never saves half of one.
 * @param {string} path
 */
export async function download(path) {
  const response = await accepted(await loggedIn(() => request(path)));
  const name = /filename="(.+)"/.exec(response.headers.get("Content-Disposition") ?? "")?.[1] ?? "";
  const href = URL.createObjectURL(await response.blob().catch(cutOff));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
