// What the daemon sends to the settings page.

/**
 * @typedef {{device?: string, frequency?: string, stick?: string, name?: string, modes?: string[]}} Source
 * @typedef {{day: string, from: string, to: string, weeks?: number[], loops?: string[]}} TestWindow
 * @typedef {{secret?: string, has_secret?: boolean}} Hidden
 * @typedef {{url?: string, user?: string, home_assistant?: boolean} & Hidden} Broker
 * @typedef {{service: string, address?: string, ids?: string[], faults?: boolean} & Hidden} Push
 * @typedef {{prefix: string, place?: string, catalog?: string, layout?: string}} Region
 * @typedef {{id: string, kind: string, name: string, group?: string, type?: string, file?: string}} Row
 * @typedef {{file: string, line?: number, cell?: string, cause: string, value?: string, name?: string, lost?: boolean, message: string}} RowFault
 * @typedef {{id: string, kind: string, name: string, type?: string, listed: boolean, guessed: boolean, status?: string, age_s: number}} Heard
 */

/**
 * @typedef {object} View
 * @property {number} number
 * @property {{what: string, detail?: string}} [change]
 * @property {boolean} can_undo
 * @property {Record<string, string>} locked
 * @property {string[]} unfit
 * @property {string} receiver
 * @property {boolean} hub
 * @property {boolean} needs_token
 * @property {Row[]} rows
 * @property {RowFault[]} row_faults
 * @property {string} [title]
 * @property {string[]} [groups]
 * @property {Source} [source]
 * @property {Source[]} [more_sources]
 * @property {string[]} [modes]
 * @property {boolean} [only_listed]
 * @property {boolean} [announcement]
 * @property {TestWindow[]} [test_windows]
 * @property {string} [keep]
 * @property {string} [keep_texts]
 * @property {Broker} [broker]
 * @property {Push[]} [push]
 * @property {boolean} [guided]
 * @property {Region[]} [rules]
 */

/**
 * @typedef {object} Proposal
 * @property {boolean} new
 * @property {{region: Region, explains: {id: string, name: string}[]}[] | null} rules
 * @property {{id: string, name: string, reason: string, gives?: string}[] | null} [exceptions]
 * @property {{kind: string, id: string, names?: string[]}[] | null} [questions]
 * @property {{id: string, name: string, type?: string, before?: string}[] | null} preview
 */

/**
 * @typedef {object} Preview
 * @property {{sheet: string, columns: {letter: string, header: string, role: string, samples: string[] | null}[]}[] | null} tables
 * @property {Row[]} rows
 * @property {number} count
 * @property {number} renamed
 * @property {RowFault[]} faults
 */

export {};
