// Has the SEPP try the policy in the editor on the sample, and shows the outcome in both.
import { call, detailOf, statusOf } from "./api.js";
import { find, findAs, html, offer, say, update } from "./dom.js";
import { Editor } from "./editor.js";
import { counted, sentence } from "./format.js";
import { causesIn, markKind, portionTable } from "./portions.js";
import { locator, readRequest, readResponse, SampleError } from "./sample.js";
import { SAMPLES } from "./samples.js";
import { highlightYaml } from "./yaml.js";

/** @import {Child} from "./dom.js" */
/** @import {Message} from "./sample.js" */
/** @import {Explanation, Peer} from "./types.js" */

const TYPING_PAUSE_MILLISECONDS = 150;
const RETRY_MILLISECONDS = 3000;

export const policyEditor = new Editor(find("policy-text"), "Policy", highlightYaml);
const requestEditor = new Editor(find("sample-request"), "Sample request");
const responseEditor = new Editor(find("sample-response"), "Sample response");
const sampleChoice = findAs("sample-choice", HTMLSelectElement);
const peerChoice = findAs("sample-peer", HTMLSelectElement);
const samples = structuredClone(SAMPLES);

/** `isDraft` is false for a text that is in force as it stands. */
let subject = { id: "", isDraft: false };
/** @type {Peer[]} */
let peers = [];
/** @type {string | undefined} a name or PLMN to choose, once the peers are known */
let wantedPeer;
let timer = 0;
/** Counts changes, so that an answer to an older text is dropped. */
let generation = 0;

/**
 * @param {"good" | "bad" | "muted"} tone
 * @param {Child[]} words
 */
function giveVerdict(tone, ...words) {
  update(find("verdict"), html("p", { class: tone }, words));
  policyEditor.input.ariaInvalid = String(tone === "bad");
}

/**
 * Shows an error at its line, if it is one of the policy's. Those read `id:line:column: fault`.
 * @param {unknown} error
 */
export function blamePolicy(error) {
  const detail = detailOf(error);
  if (statusOf(error) !== 400 || !detail.startsWith(`${subject.id}:`)) return false;
  const [, line, column, fault] = /^:(?:(\d+):(?:(\d+):)?)? *(.*)/s.exec(detail.slice(subject.id.length)) ?? [];
  const click = () => policyEditor.goTo(Number(line), Number(column ?? 1));
  policyEditor.flag("selects", []);
  policyEditor.flag("faulty", line ? [Number(line)] : []);
  const link = html("button", { class: "link", "data-place": `${line}:${column}`, click }, `Line ${line}`);
  const words = (line ? `: ${fault}` : sentence(fault)).split(/`([^`]*)`/);
  giveVerdict("bad", line && link, ...words.map((text, index) => (index % 2 ? html("code", {}, text) : text)));
  return true;
}

/** @param {{side: string, editor: Editor, message?: Message, explanation?: Explanation}[]} sides */
function showPortions(sides) {
  const { id } = subject;
  const found = sides.flatMap(({ side, editor, message, explanation }) => {
    const portions = explanation?.portions ?? [];
    const locate = message && locator(message);
    editor.mark(portions.flatMap((portion) => {
      const range = locate?.(portion);
      return range ? [{ ...range, kind: markKind(portion, id) }] : [];
    }));
    return portions.map((portion) => ({ side, portion }));
  });
  const own = found.map(({ portion }) => causesIn(portion, id)).filter((causes) => causes.length);
  // The built-in policy is shown as JSON, which has other lines than its source.
  policyEditor.flag("selects", id === "builtin" ? [] : own.flat().flatMap(({ line }) => (line ? [line] : [])));
  policyEditor.flag("faulty", []);
  const selected = own.length ? counted(own.length, "portion") : "nothing";
  if (policyEditor.text) giveVerdict("good", `Valid. It selects ${selected} in this sample.`);
  else giveVerdict("muted", "The sample shows what the other policies do.");
  update(find("portions"), portionTable(found, id, (line) => policyEditor.goTo(line)));
  const opaque = sides.find(({ explanation }) => explanation?.opaque_body);
  say(find("sample-note"), opaque && `The ${opaque.side}'s body is not valid JSON or multipart, so it has no fields.`);
}

/** @param {Record<string, unknown>} sample */
async function explain(sample) {
  const draft = subject.isDraft ? { policy: policyEditor.text, policy_id: subject.id } : {};
  const body = JSON.stringify({ ...sample, ...draft, peer: peerChoice.value });
  return JSON.parse((await call("POST", "v1/explain", { body })).text);
}

/** @param {unknown} error */
function showFailure(error) {
  find("preview").classList.add("outdated");
  if (blamePolicy(error)) {
    say(find("sample-note"), "The marks are out of date until the policy is valid.");
    return;
  }
  policyEditor.flag("faulty", []);
  giveVerdict("muted", "Not checked.");
  say(find("sample-note"), error instanceof SampleError ? error.message : sentence(detailOf(error)));
  if (statusOf(error) === 0) timer = setTimeout(run, RETRY_MILLISECONDS);
}

async function run() {
  const started = generation;
  try {
    const request = readRequest(requestEditor.text);
    const response = readResponse(responseEditor.text);
    const answer = await explain({ ...request.members, response: response?.members });
    if (started !== generation) return;
    find("preview").classList.remove("outdated");
    showPortions([
      { side: "request", editor: requestEditor, message: request, explanation: answer.request },
      { side: "response", editor: responseEditor, message: response, explanation: answer.response },
    ]);
  } catch (error) {
    if (started === generation) showFailure(error);
  }
}

function schedule() {
  generation++;
  clearTimeout(timer);
  if (subject.id) timer = setTimeout(run, TYPING_PAUSE_MILLISECONDS);
}

/**
 * To be called whenever the text in `policyEditor`, or the policies in force, have changed.
 * @param {string} id
 * @param {boolean} isDraft
 * @param {string[]} named the peers that the policy is for
 */
export function previewPolicy(id, isDraft, named) {
  if (id !== subject.id) {
    giveVerdict("muted", "Checking…");
    policyEditor.flag("faulty", []);
    find("policy-text").scrollTop = 0;
    wantedPeer = named[0];
    offerPeers(peers);
  }
  subject = { id, isDraft };
  schedule();
}

/** @param {Peer[]} all */
export function offerPeers(all) {
  const chosen = peerChoice.value;
  peers = all;
  offer(peerChoice, "No peer chosen", all.map(({ name }) => name));
  peerChoice.hidden = all.length < 2;
  const wanted = all.find(({ name, plmns }) => [name, ...plmns].includes(wantedPeer ?? ""));
  if (wanted) {
    peerChoice.value = wanted.name;
    wantedPeer = undefined;
  }
  if (peerChoice.value !== chosen) schedule();
}

function showSample() {
  ({ request: requestEditor.text, response: responseEditor.text } = samples[sampleChoice.selectedIndex]);
  schedule();
}

function keepSample() {
  Object.assign(samples[sampleChoice.selectedIndex], { request: requestEditor.text, response: responseEditor.text });
  schedule();
}

sampleChoice.append(...samples.map(({ title }) => html("option", {}, title)));
responseEditor.input.placeholder = "None. Start with a status, such as 200.";
showSample();
sampleChoice.addEventListener("change", showSample);
peerChoice.addEventListener("change", schedule);
for (const { input } of [requestEditor, responseEditor]) input.addEventListener("input", keepSample);
find("as-carrier").addEventListener("change", () =>
  find("preview").classList.toggle("as-carrier", findAs("as-carrier", HTMLInputElement).checked));
