// The dialogs that correct a report. Each sends only what was changed in it.

import { get } from "../lib/api.js";
import { byId, el } from "../lib/dom.js";
import { loopName, statusBadge } from "../lib/describe.js";
import { logIn, send, session } from "../kit/login.js";
import { fullDate, zonedHourMinute } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { kindOf } from "../lib/kinds.js";
import { button, localInput, timeSince, titleOf } from "./parts.js";
import { fields, steps } from "./steps.js";

/** @import { Child } from "../lib/dom.js" */
/** @import { Choice } from "../lib/types.js" */
/** @import { Correction, Edit, FullReport, Report, Trip } from "./types.js" */
/** @typedef {{node: HTMLElement, edits: () => Edit[]}} Part A piece of a form, and the edits that it asks for. */

// As in the daemon's package report.
const [maxWords, maxNotes] = [120, 2000];
const hourMs = 3600_000;

/** @type {() => Promise<void>} */
let reload;

/** @param {() => Promise<void>} changed */
export function startEditing(changed) {
  reload = changed;
}

/**
 * Asks for the password first, so that nobody fills in a form that they cannot send.
 * @param {() => void | Promise<void>} open
 */
async function afterLogin(open) {
  byId("problem").textContent = "";
  try {
    const { has_password, logged_in } = await session();
    if (!has_password) throw new Error(t("Zum Ändern braucht fmsd ein Passwort. „sudo fmsd setup“ setzt eines."));
    if (!logged_in) await logIn();
    await open();
  } catch (error) {
    byId("problem").textContent = error instanceof Error ? error.message : "";
    byId("problem").scrollIntoView({ block: "nearest" });
  }
}

/**
 * The dialog stays open with all that was typed until the daemon has stored it.
 * @param {string} title
 * @param {Child[]} content
 * @param {{label: string, act: () => Promise<unknown>}[]} actions The first is that of the return key.
 */
function showDialog(title, content, actions) {
  const problem = Object.assign(el("p", "bad"), { role: "alert" });
  const run = async (/** @type {() => Promise<unknown>} */ act) => {
    form.inert = true; // a second click would add the vehicle twice
    try {
      await act();
      await reload();
      dialog.close();
    } catch (error) {
      problem.textContent = error instanceof Error ? error.message : "";
      problem.scrollIntoView({ block: "nearest" });
    }
    form.inert = false;
  };
  const form = el("form", "", el("h2", "", title), ...content, problem, el("div", "actions",
    el("button", "primary", actions[0].label),
    button(t("Abbrechen"), () => dialog.close()),
    ...actions.slice(1).map(({ label, act }) => button(label, () => run(act), "further"))));
  const dialog = Object.assign(el("dialog", "", form), { id: "edit", onclose: () => dialog.remove() });
  form.onsubmit = (event) => {
    event.preventDefault();
    run(actions[0].act);
  };
  document.body.append(dialog);
  dialog.showModal();
}

/** @type {(report: Report, edits: Edit[]) => Promise<unknown>} */
const correct = async ({ uid }, edits) => edits.length && send("ui/correct", { uid, edits });

/** @type {(report: Report, parts: Part[]) => {label: string, act: () => Promise<unknown>}} */
const saving = (report, parts) => ({ label: t("Speichern"), act: () => correct(report, parts.flatMap((part) => part.edits())) });

/** @type {(label: Child, ...controls: Child[]) => HTMLElement} */
const labelled = (label, ...controls) => el("label", "", el("span", "", label), ...controls);

/** @type {(className: string, parts: Part[]) => HTMLElement} */
const group = (className, parts) => el("div", className, ...parts.map(({ node }) => node));

/**
 * @param {string} label
 * @param {Edit} edit Gets the text.
 * @param {string} stored
 * @param {Partial<Pick<HTMLInputElement, "value" | "placeholder" | "disabled">>} [settings]
 * @returns {Part}
 */
function textPart(label, edit, stored, settings) {
  const isNotes = edit.kind === "notes";
  const input = Object.assign(isNotes ? Object.assign(el("textarea"), { rows: 5 }) : el("input"),
    { name: edit.kind, value: stored, maxLength: isNotes ? maxNotes : maxWords, autocomplete: "off" }, settings);
  return { node: labelled(label, input), edits: () => (input.disabled || input.value.trim() === stored ? [] : [{ ...edit, text: input.value }]) };
}

/** @type {(label: string, trip?: Trip) => Part} */
const crewPart = (label, trip) => textPart(label, { kind: "crew", parts: trip && [trip.key] }, trip?.crew ?? "", { placeholder: t("z. B. 1/8") });

/**
 * @param {Child} label
 * @param {Edit} edit Gets the time, or none if it was emptied.
 * @param {string | undefined} stored
 * @param {string} start The incident's, which gives the date.
 * @returns {Part}
 */
function timePart(label, edit, stored, start) {
  const [day, clock] = localInput(Date.parse(stored ?? start)).split("T");
  const time = Object.assign(el("input"), { type: "time", step: "1", name: edit.step ?? edit.kind, value: stored ? clock : "" });
  const date = Object.assign(el("input"), { type: "date", value: day, required: true, ariaLabel: t("Datum") });
  const typedMs = () => Date.parse(`${date.value}T${time.value}`);
  // Until somebody sets the date, a time falls into the day that begins shortly before the incident.
  let dateSet = false;
  date.oninput = () => (dateSet = true);
  time.oninput = () => {
    if (dateSet || !time.value) return;
    const guess = new Date(`${localInput(Date.parse(start)).slice(0, 10)}T${time.value}`);
    const hours = (guess.getTime() - Date.parse(start)) / hourMs;
    guess.setDate(guess.getDate() + (hours < -3 ? 1 : hours > 21 ? -1 : 0));
    date.value = localInput(guess.getTime()).slice(0, 10);
  };
  // A browser takes 14:05:-- for no time at all.
  time.onfocus = () => time.value || (time.step = "60");
  const changed = () => (stored ? localInput(typedMs()) !== `${day}T${clock}` : Boolean(time.value));
  return {
    node: labelled(label, el("div", "moment", time, date)),
    edits: () => (changed() ? [{ ...edit, time: time.value ? new Date(typedMs()).toISOString() : undefined }] : []),
  };
}

/**
 * @param {Child} label
 * @param {(checked: boolean) => Edit[]} edits
 * @param {Partial<Pick<HTMLInputElement, "type" | "name" | "checked" | "required">>} [settings]
 * @returns {Part}
 */
function checkPart(label, edits, settings) {
  const box = Object.assign(el("input"), { type: "checkbox" }, settings);
  return { node: el("label", "check", box, el("span", "", label)), edits: () => edits(box.checked) };
}

/** @type {(report: Report, trip?: Trip) => Part[]} */
const timeParts = (report, trip) => steps.map(({ step, status, label }) =>
  timePart(el("span", "", status && statusBadge(status), status && " ", label), { kind: "time", step, parts: trip && [trip.key] }, trip?.[step], report.start));

/** @param {FullReport} report */
export const fillIn = (report) => afterLogin(() => {
  const until = Date.parse(report.words_until ?? "");
  const disabled = until <= report.now_ms;
  // The first time, the text that was heard is offered.
  const [first, ...rest] = report.corrections?.some((c) => c.kind === "keyword" || c.kind === "place") || report.incomplete || disabled ? [] : (report.text?.trim().split(/\s*\n\s*/) ?? []);
  /** @type {Record<string, string | undefined>} */
  const offered = { number: report.dispatch_number, keyword: report.stichwort && first, place: report.stichwort && rest[0] };
  const words = fields.map(({ field, label }) => textPart(label, { kind: field }, report[field] ?? "", { value: report[field] ?? offered[field] ?? "", disabled }));
  const crews = report.turnouts.map((trip) => crewPart(`${t("Stärke")} ${trip.name}`, trip));
  const times = [
    timePart(t("Alarm"), { kind: "alarm" }, report.loops.length || report.typed_alarm ? report.start : undefined, report.start),
    timePart(t("Ende"), { kind: "end" }, report.end, report.start),
  ];
  const kinds = [
    ...(report.test ? [checkPart(t("Das war kein Probealarm"), (checked) => (checked ? [{ kind: "real" }] : []))] : []),
    checkPart(t("Das war eine Übung"), (checked) => (checked === Boolean(report.exercise) ? [] : [{ kind: checked ? "exercise" : "real" }]), { name: "exercise", checked: report.exercise }),
  ];
  showDialog(t("Bericht ausfüllen"), [
    disabled && el("p", "warn", t("Texte zu diesem Einsatz werden nicht mehr aufbewahrt. Zeiten und Stärken lassen sich eintragen.")),
    until > report.now_ms && el("p", "muted", t("Eingetippte Texte werden am {} gelöscht. Bitte vorher drucken.", fullDate(until))),
    group("two", words.slice(0, -1)), crews.length > 0 && group("two", crews), group("", words.slice(-1)), group("two", times), ...kinds.map(({ node }) => node),
  ], [saving(report, [...kinds, ...words, ...times, ...crews])]);
});

/** @type {(report: FullReport, trip: Trip) => Promise<void>} */
export const changeTrip = (report, trip) => afterLogin(() => {
  const parts = [trip.key];
  const [crew, times] = [crewPart(t("Stärke"), trip), timeParts(report, trip)];
  /** @type {Edit[]} */
  const ends = steps.slice(-2).flatMap(({ step }) => (trip[step] ? [{ kind: "time", parts, step, time: trip[step] }] : []));
  const checks = [
    ...(trip.link === "time" ? [checkPart(t("Das Fahrzeug gehört zu diesem Einsatz"), (checked) => (checked ? [{ kind: "confirm", parts }] : []))] : []),
    ...(trip.end_doubtful ? [checkPart(t("Das späte Ende stimmt"), (checked) => (checked ? ends : []))] : []),
  ];
  showDialog(trip.name, [group("two", [crew, ...times]), ...checks.map(({ node }) => node)], [
    saving(report, [...checks, crew, ...times]),
    { label: t("Entfernen"), act: () => correct(report, [{ kind: "remove", parts }]) },
  ]);
});

/** @param {FullReport} report */
export const addVehicle = (report) => afterLogin(async () => {
  /** @type {Choice[]} */
  const choices = (await get("ui/choices")).filter((/** @type {Choice} */ c) => !kindOf(c)?.loop);
  const select = Object.assign(el("select", "", new Option(t("Anderes Fahrzeug"), ""), ...choices.map((c) => new Option(c.name, c.id))), { name: "vehicle" });
  select.value = choices.find((c) => report.groups.includes(c.group ?? "") && !report.turnouts.some((trip) => trip.id === c.id))?.id ?? "";
  const name = Object.assign(el("input"), { name: "name", maxLength: maxWords });
  const named = labelled(t("Sein Name"), name);
  select.onchange = () => (named.hidden = Boolean(select.value));
  named.hidden = Boolean(select.value);
  const vehicle = { node: labelled(t("Fahrzeug"), select), edits: () => [{ kind: "add", vehicle: select.value, text: name.value }] };
  const details = [crewPart(t("Stärke")), ...timeParts(report)];
  showDialog(t("Fahrzeug hinzufügen"), [vehicle.node, named, group("two", details)], [saving(report, [vehicle, ...details])]);
});

/** @param {FullReport} report */
export const join = (report) => afterLogin(async () => {
  /** @type {Report[]} */
  const others = await get("ui/neighbours", { uid: report.uid });
  if (others.length === 0) throw new Error(t("In den drei Tagen davor und danach gibt es keinen anderen Einsatz."));
  const parts = others.map((other) => checkPart(
    el("span", "", el("strong", "", `${fullDate(other.start)} ${zonedHourMinute(other.start)} `), titleOf(other), el("small", "muted", other.turnouts.map((trip) => trip.name).join(", "))),
    (checked) => (checked ? [{ kind: "join", parts: [other.uid] }] : []), { name: "other" }));
  showDialog(t("Zusammenführen"), [el("p", "muted", t("Was gehört zu diesem Einsatz?")), group("choices", parts)], [saving(report, parts)]);
});

/** @param {FullReport} report */
export const split = (report) => afterLogin(() => {
  const items = [
    ...report.calls.map(({ uid, time, loops: [loop] }) => ({ key: uid, time, name: `${t("Alarm")} ${loopName(loop)}` })),
    ...report.turnouts.map((trip) => ({ key: trip.key, time: steps.slice(1).map(({ step }) => trip[step]).find(Boolean) ?? report.start, name: trip.name })),
  ].sort((a, b) => Date.parse(a.time) - Date.parse(b.time));
  const parts = items.map(({ key, time, name }) =>
    checkPart(el("span", "", el("strong", "", `${timeSince(time, report.start)} `), name), (checked) => (checked ? [{ kind: "split", parts: [key] }] : []), { name: "part" }));
  const act = () => correct(report, [{ kind: "split", parts: parts.flatMap((part) => part.edits()).flatMap((edit) => edit.parts ?? []) }]);
  showDialog(t("Teilen"), [el("p", "muted", t("Was soll ein eigener Einsatz werden?")), group("choices", parts)], [{ label: t("Speichern"), act }]);
});

/** @type {(report: FullReport, correction: Correction, description: string) => Promise<void>} */
export const takeBack = ({ uid }, { id, text }, description) => afterLogin(() =>
  showDialog(t("Zurücknehmen"), [el("p", "", description), text && el("p", "quoted", text)], [{ label: t("Zurücknehmen"), act: () => send("ui/take-back", { uid, id }) }]));
