// The station, the receiver, test windows, retention and the backup.

import { el } from "../lib/dom.js";
import { send } from "../lib/edit.js";
import { fullDate, hourMinute } from "../lib/format.js";
import { locale, t } from "../lib/i18n.js";
import { card, checkbox, checklist, field, form, input, link, lockable, repeated, select } from "./form.js";
import { brokerForm, pushForm } from "./forward.js";
import { sourceForm } from "./source.js";
import { groupNames, save, state, watch } from "./state.js";

/** @import { TestWindow } from "./types.js" */

const nothing = async () => {};

/**
 * @param {string} label
 * @param {() => Promise<void>} then
 * @param {boolean} suggest to fill in the only group there is
 */
export function stationForm(label, then, suggest) {
  return watch(() => [state.view.title, state.view.groups, groupNames()], () => {
    const { title = "", groups, receiver, locked } = state.view;
    const all = groupNames();
    const heading = input({ name: "title", value: title, placeholder: receiver, maxLength: 60 });
    const own = checklist("groups", t("Eigene Gruppen"), all.map((name) => [name, name]), groups ?? (suggest && !locked.groups && all.length === 1 ? all : []));
    return form([
      lockable("title", field(t("Überschrift der Anzeige"), heading)),
      lockable("groups", own.node, el("p", "muted", all.length > 0 ? t("Ihre Einsätze stehen oben, und nur sie lösen den Gong aus.") : t("Geben Sie zuerst einem Fahrzeug eine Gruppe."))),
    ], label, () => save({ title: heading.value.trim(), groups: own.read() }).then(then),
    !suggest && [t("Ansehen"), async () => void open(`./?${new URLSearchParams({ title: heading.value || receiver })}`)]);
  });
}

const days = ["Montag", "Dienstag", "Mittwoch", "Donnerstag", "Freitag", "Samstag", "Sonntag"];
const dayName = (/** @type {number} */ i) => new Date(2024, 0, 1 + i).toLocaleDateString(locale, { weekday: "long" }); // that year began on a Monday

/** @param {TestWindow} window */
function windowFields(window) {
  const day = select("day", days.map((name, i) => [name, dayName(i)]), window.day);
  const [from, to] = /** @type {const} */ (["from", "to"]).map((name) => input({ type: "time", name, value: window[name], required: true }));
  const weeks = checklist("weeks", t("Nur an diesen im Monat (keiner: jede Woche)"), ["1", "2", "3", "4", "5"].map((n) => [n, `${n}.`]), (window.weeks ?? []).map(String));
  const loops = input({ name: "loops", value: (window.loops ?? []).join(", "), placeholder: t("alle") });
  return {
    node: el("div", "fields", el("div", "across", field(t("Tag"), day), field(t("Von"), from), field(t("Bis"), to)), weeks.node, field(t("Nur diese Schleifen"), loops)),
    read: () => ({ day: day.value, from: from.value, to: to.value, weeks: weeks.read().map(Number), loops: loops.value.split(/[\s,;]+/).filter(Boolean) }),
  };
}

function windowsForm() {
  const windows = repeated(state.view.test_windows ?? [], windowFields, t("Zeit"), () => ({ day: "Samstag", from: "12:00", to: "12:10" }));
  const when = (/** @type {string} */ time) => `${fullDate(time)} ${hourMinute(time)}`;
  return lockable("test_windows", form([windows.node], t("Speichern"), () => save({ test_windows: windows.read() }), [t("Nächste Termine"), async () => {
    const { now, next = [] } = await send("ui/try", { test_windows: windows.read() });
    return [...next.map(when), t("Die Uhr von fmsd zeigt {}.", when(now))].join("\n");
  }]));
}

function retentionForm() {
  const { keep = "", keep_texts = "" } = state.view;
  /** @type {(counts: number[]) => [string, string][]} */
  const periods = (counts) => counts.map((n) => [`${n}d`, t("{} Tage", n)]);
  const events = select("keep", [["", t("Für immer")], ...periods([1095, 365, 90, 30])], keep);
  const texts = select("keep_texts", [["", t("So lange wie die Meldungen")], ...periods([365, 90, 30, 7]), ["never", t("Gar nicht speichern")]], keep_texts);
  const span = (/** @type {string} */ value) => (value === "never" ? 0 : parseFloat(value) || Infinity);
  return form([
    lockable("keep", field(t("Meldungen aufbewahren"), events)),
    lockable("keep_texts", field(t("Texte und Durchsagen aufbewahren"), texts, t("Sie enthalten Adressen."))),
  ], t("Speichern"), async () => {
    const shorter = span(events.value) < span(keep) || span(texts.value) < span(keep_texts);
    if (!shorter || confirm(t("Was älter ist, wird endgültig gelöscht. Fortfahren?"))) await save({ keep: events.value, keep_texts: texts.value });
  }, !state.view.locked.keep && [t("Was ginge verloren?"), async () => t("Meldungen, die jetzt gelöscht würden: {}", (await send("ui/try", { keep: events.value })).events)]);
}

function announcementForm() {
  const enabled = checkbox("announcement", t("Durchsage nach einer benannten Schleife aufnehmen"), state.view.announcement, t("Sie lässt sich auf der Wandanzeige anhören und bleibt so lange wie die Texte."));
  return lockable("announcement", form([enabled.node], t("Speichern"), () => save({ announcement: enabled.box.checked })));
}

export function optionsView() {
  const { hub } = state.view;
  return [
    watch(() => state.view.unfit, (unfit) => unfit.length > 0 && card("unfit", t("Nicht in Kraft"), ...unfit.map((text) => el("p", "bad", text)))),
    card("station", t("Wache"), stationForm(t("Speichern"), nothing, false)),
    !hub && card("source", t("Empfang"), sourceForm(t("Speichern"), nothing)),
    !hub && card("windows", t("Probealarm"), el("p", "muted", t("In diesen Zeiten bleibt die Anzeige still, auch bei einem echten Alarm. Halten Sie sie kurz.")),
      watch(() => state.view.test_windows, windowsForm)),
    card("push", t("Alarm aufs Handy"), el("p", "muted", t("Das ersetzt weder Melder noch Sirene. Der Dienst erhält auch die Einsatzadresse.")), watch(() => state.view.push, pushForm)),
    card("broker", t("MQTT-Broker"), watch(() => state.view.broker, brokerForm)),
    !hub && card("announcement", t("Durchsage"), watch(() => state.view.announcement, announcementForm)),
    card("retention", t("Aufbewahrung"), watch(() => [state.view.keep, state.view.keep_texts], retentionForm)),
    card("backup", t("Sicherung"), el("p", "muted", t("Namen, Einstellungen, Berichte und das Protokoll mit seinen Adressen, aber keine Passwörter.")),
      el("div", "actions", link(t("Sicherung herunterladen"), "ui/backup"))),
  ];
}
