// The capture level of each sound card: a slider, and a button that finds it. A change is saved at once.

import { Action, Form, Group, Notes, useField } from "../kit/form.js";
import { send } from "../kit/login.js";
import { html, useRef, useState } from "../kit/ui.js";
import { t } from "../lib/i18n.js";

/** @import { Control, Mixer, Source } from "./types.js" */
/** @typedef {(value: {name: string, percent?: number[], choice?: string}) => Promise<unknown>} Save */

// Arrow keys in a row make one change.
const gatherMs = 350;
// The daemon's next frame shows a change within this.
const frameMs = 500;

/**
 * A hook: shows what the person has chosen until the daemon shows it too.
 * @template T
 * @param {T} actual
 * @param {(value: T) => Promise<unknown>} save
 * @returns {[T, (value: T) => void, (value: T) => void]} the value, and how to show and how to save another
 */
function useChosen(actual, save) {
  const [chosen, setChosen] = useState(/** @type {T | undefined} */ (undefined));
  const timer = useRef(0);
  const show = (/** @type {T} */ value) => {
    clearTimeout(timer.current);
    setChosen(value);
  };
  const commit = (/** @type {T} */ value) => {
    show(value);
    const letGo = () => setChosen((now) => (now === value ? undefined : now));
    timer.current = setTimeout(() => save(value).then(() => setTimeout(letGo, frameMs)), gatherMs);
  };
  return [chosen ?? actual, show, commit];
}

/** @param {{control: Control, label: string, save: Save}} props One slider for each channel. */
function Volume({ control: { name, percent = [], steps }, label, save }) {
  const [level, show, commit] = useChosen(percent, (value) => save({ name, percent: value }));
  const notches = Math.min(steps, 100);
  return level.map((value, channel) => {
    const moved = (/** @type {{target: HTMLInputElement}} */ { target }) =>
      level.map((old, i) => (i === channel ? Math.round((100 * Number(target.value)) / notches) : old));
    const shown = `${Math.round(value)} %`;
    return html`
      <label class="slider">
        <span>${level.length > 1 ? `${label}, ${t("Kanal {}", channel)}` : label}</span>
        <input type="range" max=${notches} value=${Math.round((value * notches) / 100)} aria-valuetext=${shown}
          onInput=${(/** @type {any} */ event) => show(moved(event))} onChange=${(/** @type {any} */ event) => commit(moved(event))} />
        <b aria-hidden="true">${shown}</b>
      </label>`;
  });
}

/** @param {{control: Control, save: Save}} props A switch or a selector. */
function Choice({ control: { name, choice = "", choices = [] }, save }) {
  const [chosen, , commit] = useChosen(choice, (value) => save({ name, choice: value }));
  /** @type {Record<string, string>} */
  const words = { on: t("an"), off: t("aus") };
  return html`
    <label>
      <span>${name}</span>
      <select value=${chosen} onChange=${(/** @type {{target: HTMLSelectElement}} */ { target }) => commit(target.value)}>
        ${choices.map((option) => html`<option value=${option}>${words[option] ?? option}</option>`)}
      </select>
    </label>`;
}

/** @param {{mixer: Mixer, unused_channels: number[]}} answer */
function wordFound({ mixer, unused_channels }) {
  const level = (mixer.volume?.percent ?? []).filter((_, channel) => !unused_channels.includes(channel));
  return [
    t("Gefunden und gespeichert: {}.", level.map((value) => `${Math.round(value)} %`).join(" / ")),
    ...unused_channels.map((channel) => t("Auf Kanal {} war kein Rauschen zu hören. Er bleibt, wie er war.", channel)),
    t("Zum Prüfen an einem Fahrzeug einen Status drücken."),
  ].join(" ");
}

/** @param {{source: string, mixer: Mixer, then?: () => void}} props */
function Controls({ source, mixer: { volume, controls = [], fixed, finding }, then }) {
  const { form } = useField();
  /** @type {Save} */
  const save = (control) => {
    form.discard();
    return send("ui/level", { source, control }).then(then, (error) => form.fail([{ path: "level", verdict: "bad", text: error.message }]));
  };
  const find = async () => {
    const answer = await send("ui/level/find", { source });
    then?.();
    return wordFound(answer);
  };
  return html`
    ${!volume && html`<p>${t("Diese Soundkarte hat keinen Pegelregler. Öffnen Sie die Rauschsperre, und drehen Sie an der Lautstärke, bis der Strich im grünen Bereich steht.")}</p>`}
    ${volume && !fixed && html`
      <p>${t("Öffnen Sie am Funkgerät die Rauschsperre, sodass es rauscht. Die Suche dauert bis zu 15 Sekunden; solange sollte niemand funken.")}</p>
      <${Group} name="level"><${Action} class="primary" label=${finding ? t("Suche läuft …") : t("Pegel finden")} act=${find} /><//>`}
    ${volume && html`<fieldset class="fields" disabled=${fixed || finding}><${Volume} key=${volume.name} control=${volume} label=${t("Pegel")} save=${save} /></fieldset>`}
    ${volume && fixed && html`<p class="muted">${t("Gesperrt: {} ist in der Konfigurationsdatei oder beim Aufruf gesetzt.", "level")}</p>`}
    <${Notes} name="level" />
    ${controls.length > 0 && html`
      <details>
        <summary>${t("Weitere Regler der Soundkarte")}</summary>
        <fieldset class="fields" disabled=${finding}>${controls.map((control) => (control.choices
          ? html`<${Choice} key=${control.name} control=${control} save=${save} />`
          : html`<${Volume} key=${control.name} control=${control} label=${control.name} save=${save} />`))}
        </fieldset>
      </details>`}`;
}

/** @param {{sources?: Source[], then?: () => void}} props then follows each change. */
export const Levels = ({ sources = [], then }) => sources.map(({ name, mixer }) => mixer && html`
  <div key=${name} class="fields card-level">
    ${sources.length > 1 && html`<h3>${name} · ${mixer.card}</h3>`}
    <${Form} id="level ${name}"><${Controls} source=${name} mixer=${mixer} then=${then} /><//>
  </div>`);
