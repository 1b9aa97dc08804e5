// Logging in, and sending changes. Every error's message is fit to be shown.

import { el } from "./dom.js";
import { t } from "./i18n.js";

/**
 * Sends a change, and returns the answer. It asks for the password first if need be.
 * @param {string} path
 * @param {object} body
 * @returns {Promise<any>}
 */
export const send = (path, body) => loggedIn(() => request(path, body));

/**
 * Fetches JSON that needs the login.
 * @param {string} path
 * @returns {Promise<any>}
 */
export const load = (path) => loggedIn(() => request(path));

/**
 * Posts without asking for the password.
 * @param {string} path
 * @param {object} body
 */
export const post = async (path, body) => read(await request(path, body));

/** @returns {Promise<{has_password: boolean, logged_in: boolean}>} */
export const session = async () => read(await request("ui/session"));

export const logOut = () => post("ui/logout", {});

/** @type {Promise<void> | undefined} */
let asking;

/** Asks for the password until it is right. It fails if the person gives up. */
export function logIn() {
  return (asking ??= askForPassword().finally(() => (asking = undefined)));
}

/** @returns {Promise<void>} */
function askForPassword() {
  const password = Object.assign(el("input"), { type: "password", name: "password", autocomplete: "current-password", required: true });
  const problem = el("p", "bad");
  problem.setAttribute("role", "alert");
  const cancel = Object.assign(el("button", "", t("Abbrechen")), { type: "button" });
  const form = el("form", "",
    el("h2", "", t("Anmelden")),
    el("label", "", el("span", "", t("Passwort")), password),
    problem,
    el("div", "actions", el("button", "primary", t("Anmelden")), cancel),
    el("p", "muted", t("Vergessen? „sudo fmsd setup“ setzt ein neues.")));
  const dialog = Object.assign(el("dialog", "", form), { id: "login" });
  document.body.append(dialog);
  dialog.showModal();

  return new Promise((resolve, reject) => {
    cancel.addEventListener("click", () => dialog.close());
    dialog.addEventListener("close", () => {
      dialog.remove();
      reject(new Error(t("Ohne Anmeldung lässt sich nichts ändern.")));
    });
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      post("ui/login", { password: password.value }).then(() => {
        resolve();
        dialog.close();
      }, (error) => {
        problem.textContent = error.message;
        password.select();
      });
    });
  });
}

/** @param {() => Promise<Response>} attempt */
async function loggedIn(attempt) {
  const response = await attempt();
  if (response.status !== 401) return read(response);
  await logIn();
  return read(await attempt());
}

/**
 * @param {string} path
 * @param {object} [body]
 */
function request(path, body) {
  // Under the pages' own policy, older browsers would name no origin, and be refused.
  /** @type {RequestInit | undefined} */
  const options = body && { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body), referrerPolicy: "same-origin" };
  return fetch(path, options).catch(() => {
    throw new Error(t("Keine Verbindung"));
  });
}

/** @param {Response} response */
async function read(response) {
  if (!response.ok) throw new Error((await response.text()).trim());
  return response.json();
}
