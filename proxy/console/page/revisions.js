// The dialog that compares a policy's revisions with the text in force, and picks one to go back to.
import { detailOf, get, policyPath } from "./api.js";
import { actionButton, ask } from "./dialog.js";
import { diffView } from "./diff.js";
import { empty, html } from "./dom.js";
import { fromNow, sentence } from "./format.js";

/** @import {Version} from "./draft.js" */
/** @import {Revision} from "./types.js" */
/** @typedef {{revisions: Revision[], next_before?: number}} Page */

/** @param {Revision} revision */
function summary({ action, restores, author, time }) {
  const deed = { put: "Saved", delete: "Deleted", rollback: `Rolled back to ${restores}` }[action];
  return html("small", { class: "muted", title: time }, `${deed} by ${author}, ${fromNow(time)}`);
}

class RevisionPicker {
  list = html("div", { class: "choices" });
  detail = html("div", { tabindex: 0, role: "group", "aria-label": "What going back would change" });
  action = actionButton("Roll back");
  chosen = 0;

  /**
   * @param {string} id
   * @param {Version} current
   */
  constructor(id, current) {
    this.path = `${policyPath(id)}/revisions`;
    this.current = current;
    this.action.classList.add("writes");
  }

  /** @param {unknown} error */
  #complain = (error) => this.detail.replaceChildren(empty(sentence(detailOf(error))));

  /** @param {number} [before] */
  async loadPage(before) {
    /** @type {Page} */
    const { revisions, next_before: next } = await get(before ? `${this.path}?before=${before}` : this.path);
    for (const each of revisions) {
      const click = () => this.choose(each.revision).catch(this.#complain);
      this.list.append(html("button", { type: "button", value: each.revision, click },
        `Revision ${each.revision}`, this.#isInForce(each.revision) && " · in force", summary(each)));
    }
    if (next) {
      const older = html("button", { type: "button" }, "Older…");
      older.addEventListener("click", () => {
        older.remove();
        this.loadPage(next).catch(this.#complain);
      });
      this.list.append(older);
    }
    return revisions;
  }

  /** @param {number} number */
  #isInForce(number) {
    return this.current.tag === `"${number}"`;
  }

  /** @param {number} number */
  async choose(number) {
    this.chosen = number;
    this.action.disabled = true;
    this.action.textContent = `Roll back to ${number}`;
    for (const button of this.list.querySelectorAll("button"))
      button.ariaCurrent = button.value === String(number) ? "true" : null;
    /** @type {Revision} */
    const { text } = await get(`${this.path}/${number}`);
    if (this.chosen !== number) return;
    const view = text === undefined ? empty("A deletion has no text.") : diffView(this.current.text, text);
    this.detail.replaceChildren(view);
    this.action.disabled = text === undefined || this.#isInForce(number);
  }

  /** Starts on the newest revision that one could go back to. */
  async start() {
    const revisions = await this.loadPage();
    const earlier = revisions.slice(1).find(({ action }) => action !== "delete");
    await this.choose((earlier ?? revisions[0]).revision);
  }
}

/**
 * Resolves to the revision to go back to, or to null.
 * @param {string} id
 * @param {Version} current
 * @param {boolean} losesChanges
 */
export async function pickRevision(id, current, losesChanges) {
  const picker = new RevisionPicker(id, current);
  await picker.start();
  const body = [
    html("p", { class: "muted" }, "Marked lines are what going back would change. A rollback is a new revision."),
    html("div", { class: "revisions" }, picker.list, picker.detail),
    losesChanges && html("p", { class: "notice" }, "A rollback discards your unsaved changes."),
  ];
  const agreed = await ask({ title: `Revisions of ${id}`, body, action: picker.action, cancel: "Close", wide: true });
  return agreed ? picker.chosen : null;
}
