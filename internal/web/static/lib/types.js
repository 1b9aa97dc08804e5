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
 * @property {string} [sub]
 * @property {string} [status]
 * @property {string} [status_text]
 * @property {string} [text]
 * @property {string} [data]
 * @property {boolean} [incomplete]
 * @property {boolean} [encrypted]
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
 * @property {Readiness} [readiness]
 * @property {string} [status_text]
 * @property {boolean} [own_text]
 * @property {number} [age_s]
 * @property {boolean} [stale]
 * @property {boolean} [missed]
 * @property {"0" | "5"} [call]
 * @property {number} [call_age_s]
 */

/**
 * @typedef {{code: string, message: string, deaf?: boolean, source?: string}} Fault
 * @typedef {{id: string, sub?: string, name: string, time: string, signal?: string, encrypted?: boolean}} Loop
 * @typedef {{time: string, test?: boolean, loops: Loop[]}} Alarm
 * @typedef {{id: string, name: string, name_source: string, group?: string}} Recipient
 * @typedef {"out" | "ready" | "out_of_service"} Readiness
 * @typedef {{keyword?: string, place?: string, dispatch_number?: string, position?: {lat: number, lon: number}}} Details
 * @typedef {Details & {text: string, rest?: string, incomplete?: boolean, to: Recipient[], age_s: number, partial?: boolean, ours?: boolean}} WallText
 * @typedef {{id: string, name: string, name_source: string, status: string, guessed?: boolean}} Crew
 * @typedef {{event: Event, age_s: number, brief?: string}} Heard
 * @typedef {{build: string, now_ms?: number, vehicles: Vehicle[], incidents: Banner[], apart: WallText[], traffic: Heard[], faults: Fault[], reception: import("./verdict.js").Verdict}} Wall
 */

/**
 * @typedef {object} Banner An incident as one screen shows it. station/banner/banner.go explains the fields.
 * @property {string} uid
 * @property {"alarm" | "running" | "all_clear" | "test"} state
 * @property {boolean} [ours]
 * @property {boolean} [guest]
 * @property {boolean} [whole]
 * @property {string} alarm
 * @property {number} age_s
 * @property {number} [first_age_s]
 * @property {Loop[]} loops
 * @property {WallText} [address]
 * @property {WallText} [earlier]
 * @property {WallText[]} [texts]
 * @property {Crew[]} [crews]
 * @property {{path: string, age_s: number}[]} [announcements]
 */

/**
 * @typedef {object} Turnout See docs/http.md.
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
 * @property {boolean} [end_doubtful]
 * @property {number} [to_departure_s]
 * @property {number} [travel_s]
 * @property {number} [on_scene_s]
 * @property {number} [total_s]
 */

/**
 * @typedef {object} Incident See docs/http.md.
 * @property {string} uid
 * @property {string} start
 * @property {string} [end]
 * @property {boolean} [end_doubtful]
 * @property {boolean} [test]
 * @property {string[]} groups
 * @property {Loop[]} loops
 * @property {string} [text]
 * @property {boolean} [incomplete]
 * @property {string} [keyword]
 * @property {string} [place]
 * @property {string} [dispatch_number]
 * @property {{uid: string, time: string, text: string, incomplete?: boolean, to: Recipient[]}[]} [texts]
 * @property {Turnout[]} turnouts
 * @property {{url: string, seconds: number, time: string}[]} [announcements]
 */

/**
 * @typedef {{at_ms: number, status?: string, readiness?: Readiness, text: string}} Mark A status, or without one a Kurztext.
 * @typedef {{id: string, name: string, name_source: string, vehicle_type?: string, before?: Mark, marks: Mark[]}} Lane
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
