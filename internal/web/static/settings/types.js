// What the daemon sends to the settings page.

/**
 * @typedef {{device?: string, frequency?: string, stick?: string, name?: string, modes?: string[]}} Source
 * @typedef {{prefix: string, place?: string, catalog?: string, layout?: string}} Region
 * @typedef {{id: string, kind: string, name: string, group?: string, type?: string, file?: string, proposed?: string}} Row
 * @typedef {{file: string, line?: number, cell?: string, cause: string, value?: string, count?: number, name?: string, lost?: boolean, message: string}} RowFault
 * @typedef {{id: string, kind: string, name: string, type?: string, listed: boolean, guessed: boolean, status?: string, age_s: number}} Heard
 */

/**
 * Beside these, it has every setting under its name. Only those that code looks into need a line here.
 * @typedef {object} View
 * @property {number} number
 * @property {string} revision
 * @property {string} [last] the last change, in words
 * @property {string} [undone] the change that can be made again
 * @property {boolean} can_undo
 * @property {Record<string, string>} locked
 * @property {{path: string, label: string, text: string}[]} unfit
 * @property {string} receiver
 * @property {boolean} hub
 * @property {boolean} sandbox
 * @property {boolean} needs_token
 * @property {Row[]} rows
 * @property {boolean} clock_trusted
 * @property {RowFault[]} row_faults
 * @property {string} [title]
 * @property {string[]} [groups]
 * @property {Source} [source]
 * @property {Source[]} [more_sources]
 * @property {string[]} [modes]
 * @property {boolean} [guided]
 * @property {boolean} [announcement]
 * @property {boolean} [backup_to_stick]
 * @property {Region[]} [rules]
 */

/**
 * @typedef {object} Proposal
 * @property {boolean} new
 * @property {Region[]} [offered] the rules that are not yet in force
 * @property {{region: Region, explains: {id: string, name: string}[]}[] | null} rules
 * @property {{id: string, name: string, reason: string, gives?: string}[] | null} [exceptions]
 * @property {{kind: string, id: string, names?: string[]}[] | null} [questions]
 * @property {{id: string, name: string, type?: string, before: string}[] | null} preview
 */

/**
 * @typedef {{sheet: string, columns: {letter: string, header: string, role: string, samples: string[] | null}[], remarks?: {line: number, text: string}[]}} Table
 * @typedef {object} Preview
 * @property {boolean} ambiguous
 * @property {string} choices what it was asked with
 * @property {string} revision
 * @property {Table[] | null} tables
 * @property {Row[]} rows
 * @property {number} count
 * @property {import("../kit/http.js").Effect[]} effects
 * @property {RowFault[]} faults
 */

export {};
