// Recording the next two minutes, to show why something was missed.

import { download } from "../kit/login.js";
import { byId, el, setChildren, setText } from "../lib/dom.js";
import { t } from "../lib/i18n.js";

/** @import { Setup } from "./types.js" */

let recording = false;

/** @param {Setup} setup */
export function showRecording({ can_record, sources = [] }) {
  byId("recording").hidden = !can_record;
  setChildren(byId("record"), sources.map(({ name }) =>
    Object.assign(el("button", "", sources.length > 1 ? t("{} aufnehmen", name) : t("Die nächsten zwei Minuten aufnehmen")), { type: "button", value: name, disabled: recording })));
}

/**
 * @param {string} verdict
 * @param {string} text
 */
function tell(verdict, text) {
  setText(byId("recorded"), text);
  byId("recorded").className = verdict;
}

byId("record").addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLButtonElement) || recording) return;
  recording = true;
  tell("warn", t("Die Aufnahme läuft zwei Minuten. Lassen Sie diese Seite so lange offen."));
  download(`ui/recording?${new URLSearchParams({ source: target.value })}`)
    .then(() => tell("good", t("Die Aufnahme liegt in Ihren Downloads.")), (error) => tell("bad", error.message))
    .finally(() => (recording = false));
});
