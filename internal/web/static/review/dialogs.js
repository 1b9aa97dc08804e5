// The dialogs that fill in a report. Their fields are those of its sheet, which Go's package report describes.

import { Check, Select, Text } from "../kit/fields.js";
import { Action, Form, Group, Notes, useField } from "../kit/form.js";
import { Button, html } from "../kit/ui.js";
import { get } from "../lib/api.js";
import { fullDate } from "../lib/format.js";
import { t } from "../lib/i18n.js";
import { kindOf } from "../lib/kinds.js";
import { current, draftID, edit, save } from "./editing.js";
import { Moment } from "./moment.js";
import { Status } from "./parts.js";
import { fields, steps } from "./steps.js";

/** @import { Edit } from "../kit/draft.js" */
/** @import { FormState } from "../kit/form.js" */
/** @import { Children } from "../kit/ui.js" */
/** @import { Choice } from "../lib/types.js" */
/** @import { FullReport, Trip } from "./types.js" */

const otherVehicle = "other";

/** The dialogs open only on a report that is there. */
const useReport = () => /** @type {FullReport} */ (current.use());

/** @param {{about: string, close: () => void, sent?: (form: FormState) => Edit[], actions?: Children, children?: Children}} props */
function SheetForm({ about, close, sent = (form) => form.edits, actions, children }) {
  const { sheet, revision } = useReport();
  const submit = async (/** @type {FormState} */ form) => {
    if (form.edits.length > 0) await save(form, { fields: sent(form) });
    if (form.edits.length === 0) close(); // else somebody has typed on meanwhile
  };
  return html`<${Form} id=${draftID(about)} stored=${sheet} revision=${revision} submit=${submit} cancel=${close} actions=${actions}>${children}<//>`;
}

/** @param {{name?: string, label: string}} props */
const Crew = ({ name = "crew", label }) => html`<${Text} name=${name} label=${label} placeholder=${t("z. B. 1/8")} />`;

export const fillIn = () => edit(t("Bericht ausfüllen"), async () => (close) => html`<${SheetForm} about="sheet" close=${close}><${Entries} /><//>`);

function Entries() {
  const report = useReport();
  const until = Date.parse(report.words_until ?? "");
  const disabled = until <= report.now_ms;
  const latest = report.turnouts.flatMap((trip) => trip.status_4 ?? trip.status_3 ?? []).at(-1) ?? report.start;
  const classes = [["real", t("Einsatz")], ["exercise", t("Übung")], ...(report.test ? [["test", t("Probealarm")]] : [])];
  const [notes, ...lines] = [...fields.slice(-1), ...fields.slice(0, -1)];
  return html`
    ${disabled && html`<p class="warn">${t("Texte zu diesem Einsatz werden nicht mehr aufbewahrt. Zeiten und Stärken lassen sich eintragen.")}</p>`}
    ${until > report.now_ms && html`<p class="muted">${t("Eingetippte Texte werden am {} gelöscht. Bitte vorher drucken.", fullDate(until))}</p>`}
    <div class="two">${lines.map(({ field, label }) => html`<${Text} name=${field} label=${label} disabled=${disabled} />`)}</div>
    ${!disabled && html`<${Offer} report=${report} />`}
    ${report.turnouts.length > 0 && html`
      <div class="two">${report.turnouts.map((trip) => html`
        <${Group} key=${trip.key} name="trips/#${trip.key}"><${Crew} label="${t("Stärke")} ${trip.name}" /><//>`)}
      </div>`}
    <${Text} name=${notes.field} label=${notes.label} rows=${5} disabled=${disabled} />
    <div class="two">
      <${Moment} name="alarm" label=${t("Alarm")} near=${report.start} />
      <${Moment} name="end" label=${t("Ende")} near=${latest} />
      <${Select} name="class" label=${t("Art")} choices=${classes} />
    </div>`;
}

/** @param {{report: FullReport}} props Fills empty fields from the alarm text, but only when asked to. */
function Offer({ report: { text = "", incomplete, stichwort, dispatch_number } }) {
  const { form } = useField();
  const [keyword, place] = stichwort && !incomplete ? text.trim().split(/\s*\n\s*/) : [];
  const offers = Object.entries({ number: dispatch_number, keyword, place }).filter(([name, offer]) => offer && !form.values[name]);
  const take = () => offers.forEach(([name, offer]) => form.set(name, offer));
  return offers.length > 0 && html`<${Button} id="offer" class="quiet" onClick=${take}>${t("Aus dem Einsatztext übernehmen: {}", offers.map(([, offer]) => offer).join(" · "))}<//>`;
}

/** The crew and times of the trip around it. */
function TripFields() {
  const { start } = useReport();
  const { value: trip } = useField();
  const before = (/** @type {number} */ i) => steps.slice(0, i).map(({ step }) => trip?.[step]).filter(Boolean).at(-1) ?? start;
  return html`
    <div class="two">
      <${Crew} label=${t("Stärke")} />
      ${steps.map(({ step, status, label }, i) => html`<${Moment} name=${step} label=${html`<${Status} status=${status} />${label}`} near=${before(i)} />`)}
    </div>`;
}

/** @param {Trip} trip */
export const changeTrip = (trip) => edit(trip.name, async () => (close) => {
  const remove = (/** @type {FormState} */ form) => save(form, { edits: [{ kind: "remove", parts: [trip.key] }] }).then(close);
  return html`
    <${SheetForm} about=${trip.key} close=${close} actions=${html`<${Action} class="further" label=${t("Entfernen")} act=${remove} />`}>
      <${Group} name="trips/#${trip.key}">
        <${TripFields} />
        ${trip.link === "time" && html`<${Check} name="confirm" label=${t("Das Fahrzeug gehört zu diesem Einsatz")} help=${t("Das gilt auch, sobald Stärke oder Zeiten eingetragen sind.")} />`}
        ${trip.end_doubtful && html`<${Check} name="late_end" label=${t("Das späte Ende stimmt")} help=${t("Sonst ersetzt eine eingetragene 1 oder 2 beide späten Zeiten.")} />`}
        <${Notes} />
      <//>
    <//>`;
});

export const addVehicle = () => edit(t("Fahrzeug hinzufügen"), async () => {
  /** @type {Choice[]} */
  const known = (await get("ui/choices")).filter((/** @type {Choice} */ c) => !kindOf(c)?.loop);
  const isOurs = (/** @type {Choice} */ c) => Number(current.value?.groups.includes(c.group ?? ""));
  const choices = [[otherVehicle, t("Anderes Fahrzeug")], ...known.sort((a, b) => isOurs(b) - isOurs(a)).map((c) => [c.id, c.name])];
  const sent = (/** @type {FormState} */ { edits, values }) => edits.filter(({ path }) => path !== (values.new.vehicle === otherVehicle ? "new/vehicle" : "new/name"));
  return (close) => html`
    <${SheetForm} about="new" close=${close} sent=${sent}>
      <${Group} name="new">
        <${Select} name="vehicle" label=${t("Fahrzeug")} choices=${choices} required />
        <${OtherName} />
        <${TripFields} />
      <//>
    <//>`;
});

const OtherName = () => useField("vehicle").value === otherVehicle && html`<${Text} name="name" label=${t("Sein Name")} required />`;
