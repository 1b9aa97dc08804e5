// What the daemon sends to the set-up view.

/** @import { Fault, Scope as Meter, Setup as Frame } from "../lib/types.js" */
/** @import { Verdict } from "../lib/verdict.js" */

/**
 * @typedef {Meter & {source?: string, level?: string, tuned?: boolean, first_hz?: number, channel_hz?: number}} Scope
 * @typedef {{reason: string, digits: string, tones: {hz: number, ms: number}[] | null, rate_hz: number, likely_rate_hz?: number, age_s: number}} Refusal
 * @typedef {{ppm: number, vehicle?: string, name?: string, status?: string, age_s: number}} Offer
 * @typedef {{ric: string, followed: number, alarms: number}} TextRICOffer
 * @typedef {{name: string, audio: string, device?: string, air_time_lost: number, mixer?: Mixer, radio?: Radio, offer?: Offer, text_ric_offers?: TextRICOffer[]}} Source
 * @typedef {{name: string, steps: number, percent?: number[], choice?: string, choices?: string[]}} Control
 * @typedef {{card: string, volume?: Control, controls?: Control[], fixed?: boolean, finding?: boolean}} Mixer
 */

/**
 * @typedef {object} Radio
 * @property {string} channel
 * @property {number} frequency
 * @property {boolean} carrier
 * @property {number} snr_db
 * @property {number} transmissions
 * @property {number} last_snr_db
 * @property {number} offset_hz
 * @property {number} [gain_db]
 * @property {boolean} [gain_is_set]
 * @property {number} [ppm]
 * @property {boolean} [ppm_is_set]
 */

/**
 * @typedef {object} Parts
 * @property {Fault[]} [hints]
 * @property {Source[]} [sources]
 * @property {Scope[]} [scopes]
 * @property {Refusal[]} [refusals]
 * @property {{count: number, heard: number, share: number}} acknowledgements
 * @property {Verdict} reception
 * @property {{weak_db: number, strong_db: number}} grades
 * @property {boolean} can_record
 * @typedef {Omit<Frame, "scopes"> & Parts} Setup
 */

export {};
