// Requests of the forms, and what the daemon may answer to them. Go's package form is the other side.

import { t } from "../lib/i18n.js";

/**
 * @typedef {{key?: string, revision?: string, confirmed?: boolean}} Basis What a change says of itself.
 * @typedef {{path: string, stored: unknown, gone?: boolean}} Clash
 * @typedef {{text: string, items?: string[], grave?: boolean}} Effect
 * @typedef {{field?: string, clashes?: Clash[], effects?: Effect[], revision?: string}} Details
 */

/** An error whose message is fit to be shown, at its field if it has one. */
export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {Details} [details]
   */
  constructor(message, details = {}) {
    super(message);
    this.details = details;
  }
}

/**
 * @param {string} path
 * @param {object} [body] Without one, it is a GET.
 * @param {Basis} [basis]
 */
export function request(path, body, { key, revision, confirmed } = {}) {
  const headers = new Headers({ Accept: "application/problem+json, */*" });
  if (body) headers.set("Content-Type", "application/json");
  if (key) headers.set("Idempotency-Key", key);
  if (revision) headers.set("Fmsd-Revision", revision);
  if (confirmed) headers.set("Fmsd-Confirmed", "1");
  // Under the pages' own referrer policy, older browsers would name no origin, and be refused.
  return fetch(path, { method: body ? "POST" : "GET", headers, body: body && JSON.stringify(body), referrerPolicy: "same-origin" }).catch(cutOff);
}

/** @returns {never} */
export function cutOff() {
  throw new Refusal(t("Keine Verbindung. Bitte noch einmal versuchen."));
}

/**
 * Throws what the daemon has refused.
 * @param {Response} response
 */
export async function accepted(response) {
  if (response.ok) return response;
  const text = await response.text().catch(cutOff);
  if (response.headers.get("Content-Type") !== "application/problem+json") throw new Refusal(text.trim());
  const { detail, ...details } = JSON.parse(text);
  throw new Refusal(detail, details);
}

/** @type {(response: Response) => Promise<any>} */
export const read = async (response) => (await accepted(response)).json().catch(cutOff);

/**
 * Posts without asking for the password.
 * @param {string} path
 * @param {object} body
 */
export const post = async (path, body) => read(await request(path, body));
