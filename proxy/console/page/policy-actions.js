// What the buttons around the editor do, with the questions that they ask first.
import { statusOf } from "./api.js";
import { actionButton, ask, toast } from "./dialog.js";
import { diffView } from "./diff.js";
import { html } from "./dom.js";
import { Draft, drafts, fetchVersion } from "./draft.js";
import { pickRevision } from "./revisions.js";
import { NEW_POLICY } from "./samples.js";

/**
 * Resolves to the id of a new draft, or to null.
 * @param {string[]} taken
 */
export async function create(taken) {
  const help = "Letters, digits, dots, colons, hyphens and underscores, with no dot first.";
  const input = html("input", { "aria-label": "Id", placeholder: "udm-slices", required: true, maxlength: 128 });
  input.addEventListener("input", () => {
    const isTaken = taken.includes(input.value) || drafts.get(input.value)?.isChanged;
    const fault = /^(?!\.)[\w.:-]+$/.test(input.value) ? "" : help;
    input.setCustomValidity(isTaken ? "There is a policy with this id." : fault);
  });
  const body = [input, html("p", { class: "muted" }, `Its id. ${help}`)];
  if (!(await ask({ title: "New policy", body, action: actionButton("Start writing") }))) return null;
  const draft = new Draft(input.value, { text: "", tag: null });
  draft.text = NEW_POLICY;
  draft.isNew = true;
  drafts.set(draft.id, draft);
  return draft.id;
}

/**
 * @param {Draft} draft
 * @param {import("./draft.js").Version} over
 */
export async function save(draft, over = draft.base) {
  try {
    await draft.save(over);
    toast(`${draft.id} is saved and in force.`);
  } catch (error) {
    if (statusOf(error) !== 412) throw error;
    const theirs = await fetchVersion(draft.id);
    const title = `Someone else has ${theirs.tag ? "changed" : "deleted"} ${draft.id}`;
    const body = ["Nothing was saved. Saving yours all the same would change this:", diffView(theirs.text, draft.text)];
    if (await ask({ title, body, action: actionButton("Save mine", "danger"), cancel: "Keep editing", wide: true }))
      await save(draft, theirs);
  }
}

/** @param {Draft} draft */
export async function discard(draft) {
  const body = [diffView(draft.text, draft.base.text)];
  if (await ask({ title: "Discard your changes?", body, action: actionButton("Discard", "danger"), wide: true }))
    draft.discard();
}

/** @param {Draft} draft */
export async function remove(draft) {
  const body = ["What only this policy hides becomes readable to carriers at once. Its revisions stay."];
  if (!(await ask({ title: `Delete ${draft.id}?`, body, action: actionButton("Delete", "danger") }))) return;
  await draft.remove();
  toast(`${draft.id} is deleted.`);
}

/** @param {Draft} draft */
export async function rollBack(draft) {
  const current = await fetchVersion(draft.id);
  const revision = await pickRevision(draft.id, current, draft.isChanged);
  if (revision === null) return;
  await draft.rollBack(revision, current);
  toast(`The text of revision ${revision} is in force again.`);
}
