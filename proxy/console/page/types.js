// The replies of the admin API, as far as the console reads them. admin/openapi.yaml describes them in full.

/**
 * @typedef {{role: "admin" | "reader", fqdn: string, version: string}} Caller
 * @typedef {{state: string, revision: number, failure: string | null}} Store
 *
 * @typedef {object} Standing
 * @property {"established" | "negotiating" | "waiting" | "failed"} state
 * @property {"prins" | "tls" | null} security
 * @property {string | null} last_failure
 *
 * @typedef {Standing & {fqdn: string, role?: string, established_at?: string, cipher?: string}} Instance
 * @typedef {Standing & {name: string, plmns: string[], instances: Instance[]}} Peer
 *
 * @typedef {object} PolicySummary
 * @property {string} id
 * @property {"builtin" | "file" | "store"} source
 * @property {number} rules
 * @property {number} matches
 * @property {string[]} peers
 * @property {string} [file]
 * @property {number} [revision]
 * @property {string} [author]
 * @property {string} [time]
 * @property {string} [warning]
 * @property {string} [error]
 *
 * @typedef {object} Revision
 * @property {number} revision
 * @property {string} kind
 * @property {string} id
 * @property {"put" | "delete" | "rollback"} action
 * @property {number} [restores]
 * @property {string} author
 * @property {string} time
 * @property {string} [text]
 *
 * @typedef {{cause?: string, policy?: string, rule?: number, line?: number}} Cause
 *
 * @typedef {object} Place
 * @property {string} field
 * @property {string} [name]
 * @property {number} [index]
 * @property {string} [pointer]
 * @property {number} from in bytes
 * @property {number} to
 * @property {string} text
 *
 * @typedef {Place & Cause & {protection: "encrypt" | "modifiable", also?: Cause[]}} Portion
 * @typedef {{portions: Portion[], opaque_body?: boolean}} Explanation
 */

export {};
