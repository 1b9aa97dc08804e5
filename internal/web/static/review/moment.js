// A field for a time with its date.

import { valueAt } from "../kit/draft.js";
import { Labelled, useControl } from "../kit/fields.js";
import { html, useRedraw, useRef } from "../kit/ui.js";
import { shortDate, timeOfDay } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { isoTime, localInput } from "./parts.js";

/** @import { Children } from "../kit/ui.js" */

const hourMs = 3600_000;

/**
 * The day on which a time falls into the 24 hours that begin shortly before another.
 * @param {string} clock
 * @param {number} nearMs
 */
function likelyDay(clock, nearMs) {
  const guess = new Date(`${localInput(nearMs).slice(0, 10)}T${clock}`);
  const hours = (guess.getTime() - nearMs) / hourMs;
  guess.setDate(guess.getDate() + (hours < -3 ? 1 : hours > 21 ? -1 : 0));
  return localInput(guess.getTime()).slice(0, 10);
}

/**
 * Of the two hours that have one name in October, it takes the nearer.
 * @param {string} local
 * @param {number} nearMs
 */
function parseLocal(local, nearMs) {
  const first = Date.parse(local);
  if (Number.isNaN(first)) return "";
  const isSecond = localInput(first + hourMs) === localInput(first) && nearMs > first + hourMs / 2;
  return isoTime(isSecond ? first + hourMs : first);
}

/** @param {{name: string, label: Children, near: string}} props An empty field takes its date from near; a date that stands never moves by itself. */
export function Moment({ name, label, near }) {
  const { form, path, value, set, id, control } = useControl(name);
  const stored = valueAt(form.stored, path);
  const nearMs = Date.parse(stored || near);
  const redraw = useRedraw();
  const typed = useRef({ day: "", clock: "", means: /** @type {string | undefined} */ (undefined), hasDay: false }).current;
  if (typed.means !== (value ?? "")) {
    const [day, clock] = localInput(value ? Date.parse(value) : nearMs).split("T");
    Object.assign(typed, { day, clock: value ? clock : "", means: value ?? "", hasDay: Boolean(value || stored) });
  }
  const type = (/** @type {Partial<typeof typed>} */ change) => {
    Object.assign(typed, change);
    if (typed.clock && !typed.hasDay) typed.day = likelyDay(typed.clock, nearMs);
    typed.means = typed.clock && parseLocal(`${typed.day}T${typed.clock}`, nearMs);
    set(typed.means);
    redraw();
  };
  /** @typedef {(event: {target: HTMLInputElement}) => void} OnInput */
  /** @type {OnInput} */
  const onClock = ({ target }) => type({ clock: target.value });
  /** @type {OnInput} */
  const onDay = ({ target }) => type({ day: target.value, hasDay: true });
  // With a place for seconds, a browser takes 14:05:-- for no time at all.
  return html`
    <${Labelled} name=${name} label=${label} id=${id} show=${(/** @type {string} */ time) => time && `${shortDate(time)} ${timeOfDay(time)}`}>
      <div class="moment">
        <input type="time" step=${stored ? "1" : "any"} ...${control} value=${typed.clock} onInput=${onClock} />
        <input type="date" ...${control} name="${name}_date" aria-label=${t("Datum")} required=${Boolean(typed.clock)} value=${typed.day} onInput=${onDay} />
      </div>
    <//>`;
}
