// What the daemon sends. Ages (…_s) are seconds at the moment of sending; times are RFC 3339 or (…_ms) Unix milliseconds.

/**
 * @typedef {object} Event See docs/events.md.
 * @property {string} uid
 * @property {string} time
 * @property {string} receiver
 * @property {number} channel
 * @property {string} kind
 * @property {string} type
 * @property {boolean} repeat
 * @property {string} id
 * @property {string} [status]
 * @property {string} [status_text]
 * @property {string} [text]
 * @property {string} [data]
 * @property {boolean} [incomplete]
 * @property {string} [signal]
 * @property {number} snr_db
 * @property {string} [name]
 * @property {string} [name_source]
 * @property {boolean} [aided]
 * @property {boolean} [test]
 * @property {{receiver: string, snr_db: number}[]} [heard_by]
 */

/**
 * @typedef {object} Vehicle
 * @property {string} id
 * @property {string} name
 * @property {string} name_source
 * @property {string} [vehicle_type]
 * @property {string} [group]
 * @property {string[]} [candidates]
 * @property {boolean} [heard]
 * @property {string} [status]
 * @property {string} [status_text]
 * @property {boolean} [own_text]
 * @property {number} [age_s]
 * @property {boolean} [stale]
 * @property {"0" | "5"} [call]
 * @property {number} [call_age_s]
 */

/**
 * @typedef {{code: string, message: string, deaf?: boolean}} Fault
 * @typedef {{id: string, name: string, time: string, signal?: string}} Loop
 * @typedef {{uid: string, time: string, test?: boolean, loops: Loop[]}} PastAlarm
 * @typedef {PastAlarm & {age_s: number, texts?: {text: string, incomplete?: boolean, to: string[]}[]}} Alarm
 * @typedef {{event: Event, age_s: number}} Heard
 * @typedef {{build: string, now_ms?: number, vehicles: Vehicle[], alarms: Alarm[], traffic: Heard[], faults: Fault[]}} Wall
 */

/**
 * @typedef {object} Turnout See docs/review.md.
 * @property {string} id
 * @property {string} name
 * @property {string} name_source
 * @property {string} [vehicle_type]
 * @property {"group" | "text" | "time" | "ambiguous" | "none"} link
 * @property {Loop[]} [loops]
 * @property {{time: string, text: string, incomplete?: boolean}[]} [texts]
 * @property {string} [alarm]
 * @property {string} [status_3]
 * @property {string} [status_4]
 * @property {string} [status_7]
 * @property {string} [status_8]
 * @property {string} [status_1]
 * @property {string} [status_2]
 * @property {number} [to_departure_s]
 * @property {number} [travel_s]
 * @property {number} [on_scene_s]
 * @property {number} [total_s]
 */

/**
 * @typedef {{at_ms: number, status?: string, text: string}} Mark A status, or without one a Kurztext.
 * @typedef {{id: string, name: string, name_source: string, vehicle_type?: string, before?: Mark, marks: Mark[]}} Lane
 * @typedef {{now_ms: number, from_ms: number, to_ms?: number, lanes: Lane[], alarms: PastAlarm[], turnouts: Turnout[]}} Review
 * @typedef {{id: string, name: string, group?: string}} Choice
 */

/**
 * @typedef {{channel: number, level_dbfs: number, peak_dbfs: number, dc_offset: number, clipping: boolean, bin_hz: number, spectrum?: number[]}} Scope
 * @typedef {{name: string, ok: boolean, error?: string, backlog: number}} Output
 * @typedef {{name: string, online: boolean, audio?: string, level_dbfs: number, faults?: Fault[], last_telegram?: string, last_telegram_age_s: number, vehicle_count: number}} Receiver
 * @typedef {{id: string, name: string, name_source: string, count: number, snr_db: number, age_s: number, others: number}} Reception
 * @typedef {{build: string, audio?: string, device?: string, faults: Fault[], scopes?: Scope[], outputs?: Output[], receivers?: Receiver[], last_seq: number}} Setup
 */

export {};
