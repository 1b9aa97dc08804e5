// What the daemon sends to the review. The Go packages report and year explain the fields.

/** @import { Alarm, Incident, Lane, Loop, Readiness, Turnout } from "../lib/types.js" */

/**
 * @typedef {"alarm" | "status_3" | "status_4" | "status_7" | "status_8" | "status_1" | "status_2"} Step
 * @typedef {Omit<Turnout, "link"> & {link: Turnout["link"] | "manual", key: string, crew?: string, people?: number, to_arrival_s?: number, added?: boolean, heard?: Partial<Record<Step, string | null>>}} Trip
 * @typedef {"number" | "keyword" | "place" | "leader" | "notes"} Field
 * @typedef {{groups: string[] | null, our_groups: string[] | null, all_groups: string[] | null}} GroupChoice
 */

/**
 * @typedef {object} Correction
 * @property {number} id
 * @property {string} made
 * @property {string} kind
 * @property {{time: string}} anchor
 * @property {{time: string}[]} [parts]
 * @property {Step} [step]
 * @property {string} [time]
 * @property {string} [was]
 * @property {string} [crew]
 * @property {string} [text]
 * @property {string} [name]
 * @property {boolean} [has_text]
 * @property {boolean} [idle]
 */

/**
 * @typedef {object} Corrected
 * @property {Trip[]} turnouts
 * @property {Trip[]} [removed]
 * @property {Correction[]} [corrections]
 * @property {string} [typed_alarm]
 * @property {string} [typed_end]
 * @property {string} [stichwort]
 * @property {number} [duration_s]
 * @property {number} [people]
 * @property {boolean} [all_crews]
 * @property {boolean} [exercise]
 * @property {boolean} [open]
 * @property {boolean} [void]
 */

/**
 * @typedef {Omit<Incident, "turnouts"> & Partial<Record<Field, string>> & Corrected} Report
 * @typedef {Report & Opened} FullReport
 */

/**
 * @typedef {object} Opened What only a report's own page gets.
 * @property {number} now_ms
 * @property {string} [words_until]
 * @property {Record<string, Readiness>} readiness
 * @property {{uid: string, time: string, test?: boolean, loops: Loop[]}[]} calls
 * @property {object} sheet
 * @property {string} revision
 * @property {Correction[]} [taken_back]
 * @property {Report[]} [split_from]
 * @property {string[]} [disorders]
 */

/**
 * @typedef {{incidents: number, trips: number, to_departure_s?: number, travel_s?: number, to_arrival_s?: number}} SheetFigures
 * @typedef {{now_ms: number, from_ms: number, to_ms?: number, lanes: Lane[], alarms: Alarm[], incidents: Report[], figures: SheetFigures}} Review
 */

/**
 * @typedef {{counted: number, doubtful: number, not_heard: number, no_vehicle: number, inside: number, inside_percent: number, median_s: number, p90_s: number, minutes: number[]}} Distribution
 * @typedef {{trips: number, seconds: number, trips_doubtful: number, trips_not_heard: number}} Work
 * @typedef {Work & {incidents: number, trips_timed: number, departure: Distribution, arrival: Distribution}} Totals
 * @typedef {{down_s: number, unknown_s: number, past_s: number}} Lapses
 * @typedef {Work & {id: string, name: string, name_source: string, vehicle_type?: string, departure: Distribution, out_of_service_s: number, still_out?: boolean}} VehicleFigures
 */

/**
 * @typedef {object} Breakdown
 * @property {string} from
 * @property {string} to
 * @property {number} without_alarm
 * @property {number} without_keyword
 * @property {number} corrected
 * @property {number} tests
 * @property {number} exercises
 * @property {number} void
 * @property {(Lapses & {month: string, incidents: number})[]} months
 * @property {number[]} weekdays
 * @property {number[]} hours
 * @property {{name: string, incidents: number}[]} keywords
 * @property {VehicleFigures[]} vehicles
 * @property {(Totals & {name: string})[]} groups
 * @property {{from: string, to: string, at_most?: boolean}[]} outages
 * @property {number} outage_count
 * @property {number} listened_s
 */

/**
 * @typedef {Totals & Lapses & Breakdown} Figures
 * @typedef {GroupChoice & {now: string, log_begins?: string, departure_limit_s: number, arrival_limit_s: number, period: Figures, year_before: Figures}} Year
 */

export {};
