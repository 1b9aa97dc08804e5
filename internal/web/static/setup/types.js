// What the daemon sends to the set-up view.

/** @import { Fault, Setup as Frame } from "../lib/types.js" */

/**
 * @typedef {{reason: string, digits: string, tones: {hz: number, ms: number}[] | null, rate_hz: number, likely_rate_hz?: number, age_s: number}} Refusal
 * @typedef {{name: string, audio: string, device?: string, air_time_lost: number}} Source
 * @typedef {Frame & {hints?: Fault[], sources?: Source[], refusals?: Refusal[], acknowledgements: {count: number, heard: number, share: number}}} Setup
 */

export {};
