// The policies page: which policy is open, and what may be done with it.
import { detailOf, statusOf } from "./api.js";
import { toast } from "./dialog.js";
import { find, findAs, say, update } from "./dom.js";
import { Draft, drafts, fetchVersion } from "./draft.js";
import { fromNow, sentence } from "./format.js";
import { create, discard, remove, rollBack, save } from "./policy-actions.js";
import { addressOf, PolicyList } from "./policy-list.js";
import { blamePolicy, policyEditor, previewPolicy } from "./preview.js";

const list = new PolicyList();
const pane = find("policy");
let selected = "";
let mayWrite = false;
/** Why the last action on the selected policy failed. */
let failure = "";

/** @param {boolean} allowed */
export function setPolicyAccess(allowed) {
  mayWrite = allowed;
}

/** @param {string} id */
const isFixed = (id) => (list.summaryOf(id)?.source ?? "store") !== "store";
/** @param {string} id */
const deletionOf = (id) => list.deleted.find((revision) => revision.id === id);
/** @param {Draft} draft */
const isEditable = (draft) => mayWrite && !isFixed(draft.id);

/** @param {Draft} draft */
function origin({ id, isChanged }) {
  const summary = list.summaryOf(id);
  const deletion = deletionOf(id);
  if (summary?.source === "builtin") return "Built in and always in force. To hide more, add a policy.";
  if (summary?.source === "file") return `From ${summary.file}. To change it, edit that file and reload.`;
  if (summary) return `Revision ${summary.revision}, by ${summary.author}, ${fromNow(summary.time ?? 0)}.`;
  if (deletion && !isChanged) return `Deleted by ${deletion.author}, ${fromNow(deletion.time)}. Its revisions remain.`;
  return "Not in force until it is saved.";
}

/** @param {Draft} draft */
function notice(draft) {
  const summary = list.summaryOf(draft.id);
  if (failure) return failure;
  if (draft.isBehind) return "Someone else has changed this policy since you began. Save shows how yours differs.";
  if (summary?.error) return `It can't be read, so everything is encrypted: ${summary.error}`;
  return summary?.warning && sentence(summary.warning);
}

/**
 * @param {string} id
 * @param {boolean} shown
 * @param {boolean} enabled
 */
function setButton(id, shown, enabled = true) {
  Object.assign(findAs(id, HTMLButtonElement), { hidden: !shown, disabled: !enabled });
}

function show() {
  list.show(selected);
  const draft = drafts.get(selected);
  const isKnown = draft && (draft.exists || draft.isChanged || deletionOf(selected));
  pane.hidden = find("preview").hidden = !isKnown;
  say(find("no-policy"), isKnown ? "" : failure || (draft ? `There is no policy called ${selected}.` : "Loading…"));
  if (!isKnown) return;
  update(find("policy-id"), draft.id);
  update(find("policy-origin"), origin(draft));
  say(find("policy-notice"), notice(draft));
  setButton("show-revisions", !isFixed(draft.id) && (draft.exists || Boolean(deletionOf(draft.id))));
  setButton("delete", isEditable(draft) && draft.exists);
  setButton("discard", isEditable(draft) && draft.isChanged);
  setButton("save", isEditable(draft), draft.isChanged);
  policyEditor.input.readOnly = !isEditable(draft);
  policyEditor.text = draft.text;
}

function preview() {
  const draft = drafts.get(selected);
  const summary = list.summaryOf(selected);
  if (draft) previewPolicy(draft.id, draft.isChanged || Boolean(summary?.error), summary?.peers ?? []);
}

/** @param {boolean} force reads the open policy even if the list shows no change */
export async function refreshPolicies(force = false) {
  if ((await list.load()) || force || !drafts.has(selected)) {
    selected ||= (list.inForce.find(({ source }) => source === "store") ?? list.inForce[0]).id;
    const id = selected;
    if (drafts.has(id)) {
      await drafts.get(id)?.catchUp();
    } else {
      const version = await fetchVersion(id);
      if (!drafts.has(id)) drafts.set(id, new Draft(id, version));
      failure = "";
    }
    show();
    preview();
  } else {
    show();
  }
}

/** @param {string} id empty for the one that was open last, or else the first */
export async function openPolicy(id) {
  selected = id || selected;
  failure = "";
  if (drafts.has(selected)) {
    show();
    preview();
  }
  try {
    await refreshPolicies(true);
  } catch (error) {
    if (!drafts.has(selected)) failure = sentence(detailOf(error));
    show();
  }
}

/** @param {(draft: Draft) => Promise<void>} action */
async function perform(action) {
  const draft = drafts.get(selected);
  if (!draft || pane.ariaBusy) return;
  pane.ariaBusy = "true";
  failure = "";
  try {
    await action(draft);
  } catch (error) {
    if (blamePolicy(error)) toast("Not saved: the policy has an error.");
    else if (statusOf(error) === 412) failure = "Someone else changed this policy first, so nothing was done.";
    else failure = `That failed: ${detailOf(error)}.`;
  }
  pane.ariaBusy = null;
  if (action === discard && !draft.exists && !draft.isChanged && !deletionOf(draft.id)) {
    selected = "";
    history.replaceState(null, "", "#/policies");
  }
  // The next poll reports an outage.
  await refreshPolicies(true).catch(show);
}

policyEditor.input.addEventListener("input", () => {
  const draft = drafts.get(selected);
  // While another policy is loading, the editor still holds the last one.
  if (!draft) return;
  draft.text = policyEditor.text;
  failure = "";
  show();
  preview();
});

find("new-policy").addEventListener("click", async () => {
  const id = await create(list.inForce.map((policy) => policy.id));
  if (!id) return;
  history.pushState(null, "", addressOf(id));
  openPolicy(id);
  policyEditor.goTo(1);
});

for (const [id, action] of Object.entries({ save, discard, delete: remove, "show-revisions": rollBack }))
  find(id).addEventListener("click", () => perform(action));

addEventListener("keydown", (event) => {
  if (event.key !== "s" || !(event.ctrlKey || event.metaKey) || !pane.checkVisibility()) return;
  event.preventDefault();
  const draft = drafts.get(selected);
  if (draft?.isChanged && isEditable(draft)) perform(save);
});
