// The policies in force, those that are not saved yet, and those that were deleted.
import { get } from "./api.js";
import { empty, find, findAs, html, update } from "./dom.js";
import { drafts } from "./draft.js";
import { counted, fromNow } from "./format.js";

/** @import {PolicySummary, Revision} from "./types.js" */

/** @param {string} id */
export const addressOf = (id) => `#/policies/${encodeURIComponent(id)}`;

export class PolicyList {
  /** @type {PolicySummary[]} */
  inForce = [];
  /** @type {Revision[]} */
  deleted = [];
  #fingerprint = "";
  #selected = "";
  #filter = findAs("policy-filter", HTMLInputElement);

  constructor() {
    this.#filter.addEventListener("input", () => this.show(this.#selected));
  }

  /** Resolves to whether anything but the counts of matches has changed. */
  async load() {
    /** @type {{policies: PolicySummary[]}} */
    const { policies } = await get("v1/policies");
    const fingerprint = JSON.stringify(policies.map((policy) => ({ ...policy, matches: 0 })));
    const changed = fingerprint !== this.#fingerprint;
    if (changed) {
      /** @type {{changes: Revision[]}} */
      const { changes } = await get("v1/changes?limit=1000");
      const newest = new Map(changes.filter(({ kind }) => kind === "policy").reverse().map((each) => [each.id, each]));
      this.deleted = [...newest.values()].filter(({ action }) => action === "delete");
    }
    this.inForce = policies;
    this.#fingerprint = fingerprint;
    return changed;
  }

  /** @param {string} id */
  summaryOf(id) {
    return this.inForce.find((policy) => policy.id === id);
  }

  /** @param {{id: string, remark: string, tone?: string}[]} entries */
  #links(entries) {
    const wanted = this.#filter.value.trim().toLowerCase();
    const shown = entries.filter(({ id }) => id.toLowerCase().includes(wanted));
    const items = shown.map(({ id, remark, tone = "muted" }) => {
      const unsaved = drafts.get(id)?.isChanged;
      return html("li", {}, html("a", { href: addressOf(id) },
        id, html("small", { class: unsaved ? "warn" : tone }, unsaved ? "Unsaved changes" : remark)));
    });
    return items.length > 0 && html("ul", { class: "choices" }, items);
  }

  /** @param {string} selected */
  show(selected) {
    this.#selected = selected;
    const fresh = [...drafts.values()].filter(({ id, isChanged }) => isChanged && !this.summaryOf(id));
    const present = this.#links([...this.inForce.map(describe), ...fresh.map(({ id }) => ({ id, remark: "" }))]);
    const gone = this.#links(this.deleted
      .filter(({ id }) => !this.summaryOf(id) && !drafts.get(id)?.isChanged)
      .map(({ id, time }) => ({ id, remark: fromNow(time) })));
    const list = find("policy-list");
    // The links stay the same nodes when the selection moves, and so keep the focus.
    for (const link of list.querySelectorAll("a")) link.ariaCurrent = null;
    update(list, present, gone && [html("h3", {}, "Deleted"), gone], !present && !gone && empty("No such policy."));
    for (const link of list.querySelectorAll("a"))
      if (link.getAttribute("href") === addressOf(selected)) link.ariaCurrent = "page";
  }
}

/** @param {PolicySummary} policy */
function describe({ id, rules, matches, error, warning }) {
  if (error) return { id, remark: "Can't be read", tone: "bad" };
  if (warning) return { id, remark: "Needs attention", tone: "warn" };
  return { id, remark: `${counted(rules, "rule")} · ${counted(matches, "match", "matches")}` };
}
