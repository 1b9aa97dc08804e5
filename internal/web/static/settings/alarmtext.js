// How the Leitstelle writes: its layouts, a proposal from the log, and what the wall would make of the last texts.

import { randomKey } from "../kit/draft.js";
import { Items, Text } from "../kit/fields.js";
import { useField } from "../kit/form.js";
import { load, send } from "../kit/login.js";
import { Button, Card, html, useEffect, useRef, useState } from "../kit/ui.js";
import { t } from "../lib/i18n.js";
import { LayoutInWords, Marker } from "./alarmtext-marks.js";
import { Lockable, SettingsForm } from "./form.js";
import { change, settings } from "./state.js";

/** @import { FormState } from "../kit/form.js" */
/** @import { Piece } from "./alarmtext-marks.js" */

/**
 * @typedef {{key: string, layout: string}} AlarmText
 * @typedef {object} Reading
 * @property {string} text
 * @property {boolean} fits
 * @property {string} [layout] that it fits
 * @property {string} [keyword]
 * @property {string} [place]
 * @property {string} [number]
 * @property {{lat: number, lon: number}} [position]
 * @property {string} [rest]
 * @typedef {{readings: Reading[], mistakes: Record<string, string>, proposal: string}} Preview
 * @typedef {{text: string, key: string, pieces: Piece[]}} Marking key is that of the layout that the marks make
 */

const shownAtFirst = 5;

/** @type {(form: FormState) => AlarmText[]} */
const layoutsIn = (form) => form.values.alarm_texts ?? [];

/** @type {(form: FormState, key: string, layout: string) => void} */
function putLayout(form, key, layout) {
  const path = `alarm_texts/#${key}`;
  if (layoutsIn(form).some((item) => item.key === key)) form.set(`${path}/layout`, layout);
  else form.set(path, { key, layout });
}

/** @param {{reading: Reading, mark?: () => void}} props */
function ReadingRow({ reading, mark }) {
  const { keyword, place, number, position, rest, text, fits } = reading;
  const facts = [number && t("Einsatznummer {}", number), position && `${position.lat}, ${position.lon}`, fits && rest].filter(Boolean);
  return html`
    <li class=${fits ? "fits" : "unfit"}>
      <span class="verdict">${fits ? t("✓ Passt") : t("Wird ganz gezeigt")}</span>
      <div class="read">
        ${keyword && html`<strong class="keyword">${keyword}</strong>`}
        ${place && html`<strong class="place">${place}</strong>`}
        ${facts.length > 0 && html`<small>${facts.join(" · ")}</small>`}
        <small class="sent">${text}</small>
      </div>
      ${mark && !text.includes("\ufffd") && html`<${Button} class="quiet" onClick=${mark}>${t("Teile markieren")}<//>`}
    </li>`;
}

/** @param {{readings: Reading[], mark?: (reading: Reading) => void}} props */
function Readings({ readings, mark }) {
  const [showsAll, showAll] = useState(false);
  if (readings.length === 0) return html`<p class="muted">${t("Im Protokoll steht noch kein Alarmtext.")}</p>`;
  return html`
    <h3 role="status">${t("Vorschau: {} von {} Texten passen", readings.filter(({ fits }) => fits).length, readings.length)}</h3>
    <ul class="readings">
      ${readings.slice(0, showsAll ? undefined : shownAtFirst).map((reading) => html`
        <${ReadingRow} key=${reading.text} reading=${reading} mark=${mark && (() => mark(reading))} />`)}
    </ul>
    ${readings.length > shownAtFirst && html`
      <${Button} class="quiet" onClick=${() => showAll(!showsAll)}>${showsAll ? t("Weniger zeigen") : t("Alle {} Texte zeigen", readings.length)}<//>`}`;
}

/** @param {{mistakes: Record<string, string>}} props The fields of one layout. */
function LayoutFields({ mistakes }) {
  const { form, path, value } = useField("layout");
  const [startsEmpty] = useState(!value);
  const isRefused = form.notesAt(path).length > 0;
  return html`
    <${LayoutInWords} layout=${value ?? ""} />
    ${value && !isRefused && Object.hasOwn(mistakes, value) && html`<p class="bad">${mistakes[value]}</p>`}
    <details open=${startsEmpty || isRefused}>
      <summary>${t("Als Text bearbeiten")}</summary>
      <${Text} name="layout" rows=${2} label=${t("Aufbau")} placeholder="{keyword}*{town}*{street}*{house}*{remark}" spellcheck=${false} required />
    </details>`;
}

/** @param {{mark: (text: string) => void}} props For a station whose log has no text yet. */
function OwnSample({ mark }) {
  const [text, setText] = useState("");
  return html`
    <details class="own-sample">
      <summary>${t("Einen Text vom Melder abtippen")}</summary>
      <div class="fields">
        <textarea rows="2" maxlength="1000" aria-label=${t("Alarmtext")} value=${text}
          onInput=${(/** @type {{target: HTMLTextAreaElement}} */ { target }) => setText(target.value)} />
        <${Button} disabled=${!text.trim()} onClick=${() => mark(text.trim())}>${t("Diesen Text markieren")}<//>
      </div>
    </details>`;
}

/**
 * Keeps a preview up to date with the layouts in the form.
 * @param {FormState} form
 * @param {string[] | undefined} texts
 */
function usePreview(form, texts) {
  const [preview, setPreview] = useState(/** @type {Preview | undefined} */ (undefined));
  const layouts = layoutsIn(form).map(({ layout }) => layout ?? "");
  useEffect(() => {
    if (!texts) return undefined;
    let isCurrent = true;
    const ask = () => send("ui/alarm-texts/read", { texts, layouts }).then((answer) => isCurrent && setPreview(answer), (error) => isCurrent && tell(form, error));
    const afterTyping = setTimeout(ask, 150);
    return () => {
      isCurrent = false;
      clearTimeout(afterTyping);
    };
  }, [texts, JSON.stringify(layouts)]);
  return preview;
}

/** @type {(form: FormState, error: Error) => void} */
const tell = (form, error) => form.fail([{ path: "", verdict: "bad", text: error.message }]);

/** @param {{marking?: Marking, setMarking: (marking?: Marking) => void, pending: {current: Promise<unknown>}}} props */
function Layouts({ marking, setMarking, pending }) {
  const { form } = useField();
  const isLocked = Boolean(settings.use().locked.alarm_texts);
  const [texts, setTexts] = useState(/** @type {string[] | undefined} */ (undefined));
  useEffect(() => void load("ui/alarm-texts").then((answer) => setTexts(answer.texts), (error) => tell(form, error)), []);
  const preview = usePreview(form, texts);

  /** @param {Marking} next The marks reach the form in the order in which they were made. */
  const remark = (next) => {
    setMarking(next);
    pending.current = pending.current.then(() => send("ui/alarm-texts/layout", { pieces: next.pieces }))
      .then(({ layout }) => putLayout(form, next.key, layout), (error) => tell(form, error));
  };
  /** @param {{text: string, layout?: string}} sample New marks on a text that fits replace its layout. */
  const begin = ({ text, layout }) => form.run(async () => {
    const { pieces } = await send("ui/alarm-texts/mark", { text, layout, texts });
    const own = layoutsIn(form).find((item) => item.layout === layout);
    const unfinished = marking && !(/** @type {{alarm_texts?: AlarmText[]}} */ (form.stored).alarm_texts?.some(({ key }) => key === marking.key));
    const next = { text, pieces, key: own?.key ?? (unfinished ? marking.key : randomKey()) };
    if (!texts?.includes(text)) setTexts([text, ...(texts ?? [])]);
    if (own) setMarking(next);
    else remark(next);
  }, "", "");
  // Removing or discarding a layout also ends its marking.
  const hasItsLayout = layoutsIn(form).some(({ key }) => key === marking?.key);
  useEffect(() => void (hasItsLayout || setMarking(undefined)), [hasItsLayout]);

  const offer = !isLocked && !marking && preview?.proposal;
  return html`
    ${offer && !layoutsIn(form).some(({ layout }) => layout === offer) && html`
      <div class="item fields proposed">
        <h3>${t("Vorschlag aus dem Protokoll")}</h3>
        <${LayoutInWords} layout=${offer} />
        <${Button} onClick=${() => putLayout(form, randomKey(), offer)}>${t("Vorschlag ausprobieren")}<//>
      </div>`}
    ${marking && html`<${Marker} key=${marking.text} pieces=${marking.pieces} onChange=${(/** @type {Piece[]} */ pieces) => remark({ ...marking, pieces })} />`}
    <${Lockable} name="alarm_texts">
      <${Items} name="alarm_texts" add=${t("Aufbau von Hand")} fresh=${() => ({ layout: "" })}><${LayoutFields} mistakes=${preview?.mistakes ?? {}} /><//>
    <//>
    ${preview && html`<${Readings} readings=${preview.readings} mark=${isLocked ? undefined : begin} />`}
    ${!isLocked && html`<${OwnSample} mark=${(/** @type {string} */ text) => begin({ text })} />`}`;
}

export function AlarmTextsCard() {
  const [marking, setMarking] = useState(/** @type {Marking | undefined} */ (undefined));
  const pending = useRef(/** @type {Promise<unknown>} */ (Promise.resolve()));
  const save = async (/** @type {FormState} */ form) => {
    await pending.current; // the last mark may still be on its way
    await change(form, "ui/edit", { edits: form.edits });
    setMarking(undefined);
  };
  return html`
    <${Card} id="alarm-texts" title=${t("Alarmtexte")}>
      <p class="muted">${t("Kennt fmsd den Aufbau der Texte, zeigt es Stichwort und Einsatzort groß und trägt sie in den Bericht ein. Was nicht passt, wird ganz gezeigt.")}</p>
      <${SettingsForm} id="alarm-texts" submit=${save}><${Layouts} ...${{ marking, setMarking, pending }} /><//>
    <//>`;
}
