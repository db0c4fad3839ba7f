// A policy that is open: the text that the SEPP has, and the text in the editor.
import { call, policyPath, statusOf } from "./api.js";

/** @typedef {{text: string, tag: string | null}} Version `tag` is null where there is no such policy */

/**
 * Every policy opened since the page was loaded. Unsaved changes wait here while another is shown.
 * @type {Map<string, Draft>}
 */
export const drafts = new Map();

export const hasUnsavedDrafts = () => [...drafts.values()].some((draft) => draft.isChanged);

/**
 * @param {string} id
 * @returns {Promise<Version>}
 */
export async function fetchVersion(id) {
  try {
    const { text, tag } = await call("GET", `${policyPath(id)}/text`);
    // A textarea has only LF, and an untouched text must not count as changed.
    return { tag, text: id === "builtin" ? JSON.stringify(JSON.parse(text), null, 2) : text.replace(/\r\n?/g, "\n") };
  } catch (error) {
    if (statusOf(error) === 404) return { text: "", tag: null };
    throw error;
  }
}

/**
 * The header that makes a write fail unless the SEPP still has this version.
 * @param {Version} version
 * @returns {Record<string, string>}
 */
const onlyOver = ({ tag }) => (tag ? { "if-match": tag } : { "if-none-match": "*" });

export class Draft {
  /** Someone has changed the policy since `base`. */
  isBehind = false;
  /** It was started here and never saved, so it counts as changed even while its text is empty. */
  isNew = false;

  /**
   * @param {string} id
   * @param {Version} base
   */
  constructor(id, base) {
    this.id = id;
    this.base = base;
    this.text = base.text;
  }

  get exists() {
    return this.base.tag !== null;
  }

  get isChanged() {
    return this.isNew || this.text !== this.base.text;
  }

  /** @param {Version} version */
  #reset(version) {
    this.base = version;
    this.text = version.text;
    this.isBehind = this.isNew = false;
  }

  /** Takes over what the SEPP has now, unless that would lose changes. */
  async catchUp() {
    const { base } = this;
    const version = await fetchVersion(this.id);
    if (base !== this.base) return;
    this.isBehind = version.tag !== base.tag;
    if (this.isBehind && !this.isChanged) this.#reset(version);
  }

  discard() {
    this.#reset(this.base);
  }

  /** @param {Version} over */
  async save(over) {
    const { text } = this;
    const headers = { "content-type": "application/yaml", ...onlyOver(over) };
    const { tag } = await call("PUT", policyPath(this.id), { body: text, headers });
    this.base = { text, tag };
    this.isBehind = this.isNew = false;
  }

  async remove() {
    await call("DELETE", policyPath(this.id), { headers: onlyOver(this.base) });
    this.#reset({ text: "", tag: null });
  }

  /**
   * @param {number} revision
   * @param {Version} over
   */
  async rollBack(revision, over) {
    const body = JSON.stringify({ revision });
    await call("POST", `${policyPath(this.id)}/rollback`, { body, headers: onlyOver(over) });
    this.#reset(await fetchVersion(this.id));
  }
}
