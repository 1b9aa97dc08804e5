// Push services: a card for each, all alike but for the rows of the table below.

import { agrees } from "../kit/dialog.js";
import { Check, Checklist, Items, Secret, Select, Text } from "../kit/fields.js";
import { Action, Group, useField } from "../kit/form.js";
import { Card, html } from "../kit/ui.js";
import { t } from "../lib/i18n.js";
import { Delivery, useDeliveries } from "./delivery.js";
import { SettingsForm, tryOut } from "./form.js";
import { groupNames, settings } from "./state.js";

/** @import { Choices } from "../kit/fields.js" */
/** @import { Row } from "./types.js" */

/**
 * @typedef {object} Service
 * @property {string} label
 * @property {[string, string]} [address] its label and help
 * @property {[string, string?]} secret likewise
 * @property {boolean} [server] it has one of its own, which another can stand in for
 * @property {{test: string, updates: string, names: string}} [alarms] the words for one where each request alarms people
 */

/** @type {Record<string, Service>} */
const services = {
  ntfy: {
    label: "ntfy", secret: [t("Token, falls nötig")],
    address: [t("Thema oder seine Adresse"), t("Wer das Thema kennt, liest mit: Wählen Sie ein langes, zufälliges.")],
  },
  telegram: {
    label: "Telegram", secret: [t("Token des Bots"), t("Vom BotFather.")], server: true,
    address: [t("Nummer des Chats"), t("Etwa -1001234567890. Der Bot muss Mitglied sein.")],
  },
  divera: {
    label: "DIVERA 24/7", secret: ["Accesskey", t("Aus Verwaltung > Schnittstellen.")], server: true,
    alarms: {
      test: t("Das löst in DIVERA einen Alarm mit dem Titel TEST aus. Mit FREE ist danach fünf Minuten lang kein anderer möglich."),
      updates: t("Nur wenn in DIVERA „Einsätze zusammenführen“ bei identischer Nummer an ist. Sonst alarmiert jeder Nachtrag neu."),
      names: t("Die Alarmierungs-RIC der Gruppe oder des Fahrzeugs in DIVERA. Eine Schleife ohne Eintrag alarmiert alle."),
    },
  },
  fe2: {
    label: "Alamos FE2", secret: [t("Gültiger Absender"), t("Aus dem Alarmeingang „Externe Schnittstelle“, mit HTTP POST.")],
    address: [t("Adresse des FE2-Servers"), t("Etwa 192.168.1.20. Ohne Angabe gilt Port 83.")],
    alarms: {
      test: t("Das löst in FE2 einen Alarm mit dem Stichwort TEST für die Standard-Einheiten aus."),
      updates: t("FE2 erhält sie als Aktualisierung desselben Alarms. Prüfen Sie dort, dass das nicht neu alarmiert."),
      names: t("Der Code der Einheit oder des Fahrzeugs in FE2. Eine Schleife ohne Eintrag alarmiert die Standard-Einheiten."),
    },
  },
  webhook: {
    label: "Webhook", secret: [t("Bearer-Token, falls nötig")],
    address: ["URL", t("Sie erhält den Einsatz als JSON per POST.")],
  },
};

/** @type {Choices} */
const waits = [["", t("Nicht warten")], ...[5, 10, 20, 30, 45].map((s) => /** @type {Choices[0]} */ ([`${s}s`, t("Bis zu {} Sekunden", s)]))];

/** @type {(row: Row) => boolean} */
const isPager = ({ kind }) => kind === "loop" || kind === "ric";

/** @param {Record<string, any>} push One that an earlier release saved has only its loops. */
const followOf = (push) => push.follow ?? (push.ids?.length ? "loops" : "all");

/** @param {Record<string, any>} push The loops, RICs and vehicles whose news it gets. */
function ownRows(push) {
  const { rows, groups: station = [] } = settings.value;
  /** @type {(string | undefined)[] | undefined} */
  const groups = { station, groups: push.groups ?? [], loops: rows.filter(({ id }) => push.ids?.includes(id)).map((row) => row.group) }[String(followOf(push))];
  const isEverybody = !groups || (groups === station && station.length === 0);
  const isChosen = (/** @type {Row} */ row) => (followOf(push) === "loops" && isPager(row) ? push.ids?.includes(row.id) : row.group && groups?.includes(row.group));
  return rows.filter((row) => isEverybody || isChosen(row) || push.names?.[row.id]);
}

function Audience() {
  const { value: push } = useField();
  const view = settings.use();
  const follow = followOf(push);
  const station = view.groups?.length ? t("Die eigene Wache: {}", view.groups.join(", ")) : t("Die eigene Wache (noch keine gewählt: alle)");
  const help = { station: t("Auch Schleifen, die Sie später benennen."), loops: t("Eine später benannte Schleife kommt nicht von selbst dazu.") }[String(follow)];
  return html`
    <${Select} name="follow" label=${t("Alarme für")} value=${follow} help=${help}
      choices=${[["station", station], ["groups", t("Bestimmte Gruppen")], ["loops", t("Bestimmte Schleifen und RICs")], ["all", t("Alle, auch fremde")]]} />
    ${follow === "groups" && html`<${Checklist} name="groups" required label=${t("Gruppen")} choices=${groupNames(view).map((name) => [name, name])} />`}
    ${follow === "loops" && html`
      <${Checklist} name="ids" required=${Boolean(push.follow)} label=${t("Schleifen und RICs")} choices=${view.rows.filter(isPager).map(({ id, name }) => [id, `${name} (${id})`])} />`}`;
}

/** @param {{words: NonNullable<Service["alarms"]>}} props For a service that takes updates and statuses, and has names of its own. */
function Units({ words }) {
  const { value: push } = useField();
  const rows = ownRows(push).filter((row) => isPager(row) || push.vehicle_status);
  return html`
    <${Check} name="updates" label=${t("Adresse und Korrekturen nachreichen")} help=${words.updates} />
    <${Check} name="vehicle_status" label=${t("Status unserer Fahrzeuge übergeben")} />
    <details>
      <summary>${t("Namen beim Dienst")}</summary>
      <div class="fields">
        <p class="muted">${words.names}</p>
        <${Group} name="names">
          ${rows.map((row) => html`<${Text} key=${row.id} name=${row.id} label="${row.name} (${row.id})" placeholder=${isPager(row) ? "" : row.id} autocapitalize="off" />`)}
          ${push.service === "fe2" && html`<${Text} name="fault" label=${t("Einheit für Störungen von fmsd")} help=${t("Leer: FE2 erhält keine Störungen.")} autocapitalize="off" />`}
        <//>
      </div>
    </details>`;
}

function Announcement() {
  const { value: isChosen } = useField("announcement");
  return html`
    <${Check} name="announcement" label=${t("Die Durchsage als Tondatei")}
      help=${t("Sie kann Namen und Angaben zur Gesundheit enthalten, und liegt dann beim Dienst. Nur wenn ausschließlich Einsatzkräfte mithören und die Wehrführung zustimmt.")} />
    ${isChosen && !settings.use().announcement && !settings.value.hub && html`<p class="warn">${t("Durchsagen werden noch nicht aufgenommen. Schalten Sie das unten unter „Durchsage“ ein.")}</p>`}`;
}

/** @param {{service: Service}} props */
function Extras({ service }) {
  const { value: push } = useField();
  const takesFaults = !service.alarms || (push.service === "divera" && push.plan === "paid");
  return html`
    <details>
      <summary>${t("Was der Dienst noch erhält")}</summary>
      <div class="fields">
        ${!service.alarms && html`<${Announcement} /><${Check} name="departures" label=${t("Wer ausgerückt ist")} />`}
        <${Check} name="emergency" label=${t("Den Notruf unserer Fahrzeuge")} help=${service.alarms && t("Er alarmiert dort wie ein Einsatz.")} />
        <${Check} name="skip_tests" inverted label=${t("Probealarme")}
          help=${t("Sie sind als TEST gekennzeichnet. Ohne Haken fehlt auch ein echter Alarm, der in die Zeit des Probealarms fällt.")} />
        ${takesFaults && html`<${Check} name="faults" label=${t("Auch Störungen melden")} />`}
        <${Text} name="only_if" label=${t("Nur wenn der Text eines davon enthält")} help=${t("Mit Kommas dazwischen. Ein Alarm ganz ohne Text klingelt dann nicht.")} />
        <${Text} name="unless" label=${t("Nicht wenn der Text eines davon enthält")} help=${t("Ein Text, der erst nach dem Klingeln kommt, verhindert es nicht mehr.")} />
        ${service.server && html`<${Text} name="server" label=${t("Anderer Server")} help=${t("Fast immer leer.")} autocapitalize="off" />`}
      </div>
    </details>`;
}

function PushFields() {
  const { form, path, value: push } = useField();
  const service = services[push.service] ?? services.ntfy;
  const hasUnits = push.service === "fe2" || (push.service === "divera" && push.plan === "paid");
  const getsOneRequest = service.alarms && !(hasUnits && push.updates);
  const choose = (/** @type {string} */ name) => {
    // Address, secret and names of one service mean nothing to another.
    const fresh = { service: name, address: "", server: "", has_secret: false, names: {}, plan: name === "divera" ? "free" : "", updates: name === "fe2" };
    for (const [field, value] of Object.entries(fresh)) form.set(`${path}/${field}`, value);
  };
  const test = async () => {
    if (service.alarms && !(await agrees([{ text: service.alarms.test, grave: true }], t("Testnachricht senden")))) return undefined;
    await tryOut(form, path);
    return t("Gesendet. Ist sie angekommen? Dann speichern.");
  };
  return html`
    <${Select} name="service" label=${t("Dienst")} choices=${Object.entries(services).map(([name, { label }]) => [name, label])} choose=${choose} />
    <${Delivery} path=${path} />
    ${service.address && html`<${Text} name="address" label=${service.address[0]} help=${service.address[1]} autocapitalize="off" />`}
    <${Secret} label=${service.secret[0]} help=${service.secret[1]} />
    ${push.service === "divera" && html`
      <${Select} name="plan" label=${t("Tarif")} choices=${[["free", "FREE"], ["paid", t("ALARM oder PRO")]]}
        help=${push.plan !== "paid" && t("FREE zeigt nur 30 Zeichen, und nimmt einen Alarm in fünf Minuten.")} />`}
    <${Audience} />
    ${hasUnits && html`<${Units} words=${service.alarms} />`}
    ${(getsOneRequest || push.unless || push.wait) && html`
      <${Select} name="wait" label=${t("Auf die Adresse warten")} choices=${waits} help=${t("Der Alarm geht hinaus, sobald sie da ist, und spätestens nach dieser Zeit.")} />`}
    <${Extras} service=${service} />
    <${Action} label=${t("Testnachricht senden")} act=${test} />`;
}

export function PushCard() {
  useDeliveries(settings.use().revision);
  return html`
    <${Card} id="push" title=${t("Alarm aufs Handy")}>
      <p class="muted">${t("Es klingelt einmal je Alarm; Adresse und Korrekturen folgen leise.")} ${t("Das ersetzt weder Melder noch Sirene. Der Dienst erhält auch die Einsatzadresse.")}</p>
      <${SettingsForm} id="push"><${Items} name="push" add=${t("Dienst")} fresh=${() => ({ service: "ntfy", follow: "station" })}><${PushFields} /><//><//>
    <//>`;
}
