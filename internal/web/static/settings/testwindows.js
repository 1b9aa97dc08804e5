// The times at which loops are only tested.

import { asWords, Checklist, Items, Select, Text } from "../kit/fields.js";
import { Action } from "../kit/form.js";
import { Card, html } from "../kit/ui.js";
import { fullDate, hourMinute } from "../lib/format.js";
import { locale, t } from "../lib/i18n.js";
import { Lockable, SettingsForm, tryOut } from "./form.js";

// 2024 began on a Monday.
const days = ["Montag", "Dienstag", "Mittwoch", "Donnerstag", "Freitag", "Samstag", "Sonntag"]
  .map((day, i) => [day, new Date(2024, 0, 1 + i).toLocaleDateString(locale, { weekday: "long" })]);

const when = (/** @type {string} */ time) => `${fullDate(time)} ${hourMinute(time)}`;

/** @type {import("../kit/form.js").Act} */
async function nextDates(form) {
  const { now, next = [] } = await tryOut(form, "test_windows");
  return [...next.map(when), t("Die Uhr von fmsd zeigt {}.", when(now))].join("\n");
}

export const TestWindowsCard = () => html`
  <${Card} id="windows" title=${t("Probealarm")}>
    <p class="muted">${t("In diesen Zeiten bleibt die Anzeige still, auch bei einem echten Alarm. Halten Sie sie kurz.")}</p>
    <${Lockable} name="test_windows">
      <${SettingsForm} id="windows" actions=${html`<${Action} label=${t("Nächste Termine")} act=${nextDates} />`}>
        <${Items} name="test_windows" add=${t("Zeit")} fresh=${() => ({ day: "Samstag", from: "12:00", to: "12:10" })}>
          <div class="across">
            <${Select} name="day" label=${t("Tag")} choices=${days} />
            <${Text} name="from" type="time" label=${t("Von")} required />
            <${Text} name="to" type="time" label=${t("Bis")} required />
          </div>
          <${Checklist} name="weeks" label=${t("Nur an diesen im Monat (keiner: jede Woche)")} choices=${[1, 2, 3, 4, 5].map((n) => [n, `${n}.`])} />
          <${Text} name="loops" label=${t("Nur diese Schleifen")} placeholder=${t("alle")} ...${asWords} />
        <//>
      <//>
    <//>
  <//>`;
