// Which alarms are only tests: by their time, their words or their sub-address.

import { asWords, Checklist, Items, Select, Text } from "../kit/fields.js";
import { Action, useField } from "../kit/form.js";
import { Card, html } from "../kit/ui.js";
import { fullDate, hourMinute } from "../lib/format.js";
import { locale, t } from "../lib/i18n.js";
import { Lockable, SettingsForm, tryOut } from "./form.js";
import { settings } from "./state.js";

// 2024 began on a Monday.
const days = ["Montag", "Dienstag", "Mittwoch", "Donnerstag", "Freitag", "Samstag", "Sonntag"]
  .map((day, i) => [day, new Date(2024, 0, 1 + i).toLocaleDateString(locale, { weekday: "long" })]);

const when = (/** @type {string} */ time) => `${fullDate(time)} ${hourMinute(time)}`;

/** @type {import("../kit/form.js").Act} */
async function nextDates(form) {
  const { now, next = [] } = await tryOut(form, "test_windows");
  return [...next.map(when), t("Die Uhr von fmsd zeigt {}.", when(now))].join("\n");
}

const usualTime = { from: "12:00", to: "12:10" };

const asPhrases = { ...asWords, parse: (/** @type {string} */ text) => text.split(/[,;]/).map((phrase) => phrase.trim()).filter(Boolean) };

function TimeFields() {
  const { form, path, value: entry } = useField();
  const choose = (/** @type {string} */ day) => {
    const time = day ? { from: entry.from || usualTime.from, to: entry.to || usualTime.to } : { from: "", to: "", weeks: [] };
    for (const [name, value] of Object.entries({ day, ...time })) form.set(`${path}/${name}`, value);
  };
  return html`
    <div class="across">
      <${Select} name="day" label=${t("Tag")} choices=${[...days, ["", t("Jederzeit")]]} choose=${choose} />
      ${entry.day && html`
        <${Text} name="from" type="time" label=${t("Von")} required />
        <${Text} name="to" type="time" label=${t("Bis")} required />`}
    </div>
    ${entry.day && html`<${Checklist} name="weeks" label=${t("Nur an diesen im Monat (keiner: jede Woche)")} choices=${[1, 2, 3, 4, 5].map((n) => [n, `${n}.`])} />`}`;
}

function ClockWarning() {
  const { value: entries = [] } = useField("test_windows");
  const isIdle = !settings.use().clock_trusted && entries.some((/** @type {{day?: string}} */ { day }) => day);
  return isIdle && html`
    <p class="warn">${t("Die Zeiten gelten gerade nicht, denn weder ein Zeitserver noch eine Hardware-Uhr bestätigt die Uhrzeit. Bitte den Rechner mit dem Internet verbinden.")}</p>`;
}

export const TestWindowsCard = () => html`
  <${Card} id="windows" title=${t("Probealarm")}>
    <p class="muted">${t("Ein Alarm gilt als Probe, wenn alles zutrifft, was in einem Eintrag steht. Dann bleibt die Anzeige still, auch bei einem echten Alarm. Halten Sie Zeiten deshalb kurz.")}</p>
    <${Lockable} name="test_windows">
      <${SettingsForm} id="windows" actions=${html`<${Action} label=${t("Nächste Termine")} act=${nextDates} />`}>
        <${ClockWarning} />
        <${Items} name="test_windows" add=${t("Zeit, Wörter oder Unteradresse")} fresh=${() => ({ day: "Samstag", ...usualTime })}>
          <${TimeFields} />
          <${Text} name="loops" label=${t("Nur diese Schleifen")} placeholder=${t("alle")} help=${t("1234567b ist eine Unteradresse einer RIC, *b die aller RICs.")} ...${asWords} />
          <${Text} name="words" label=${t("Nur mit einem dieser Wörter im Text")} placeholder=${t("egal")} ...${asPhrases}
            help=${t("Etwa „Probealarm“; mehrere mit Komma. Nennt der Text auch einen Ort oder ein Stichwort, bleibt er ein Alarm.")} />
        <//>
      <//>
    <//>
  <//>`;
