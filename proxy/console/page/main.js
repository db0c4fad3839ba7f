// Signs in, shows the page that the address names, and keeps it fresh.
import { call, credentials, detailOf, get } from "./api.js";
import { actionButton, ask, closeDialogs } from "./dialog.js";
import { find, say } from "./dom.js";
import { hasUnsavedDrafts } from "./draft.js";
import { sentence } from "./format.js";
import { parseMetrics } from "./metrics.js";
import { noteOutage, showOverview } from "./overview.js";
import { openPolicy, refreshPolicies, setPolicyAccess } from "./policies.js";
import { offerPeers } from "./preview.js";
import { forgetToken, signIn } from "./sign-in.js";
import { startTheme } from "./theme.js";

/** @import {Peer, Store} from "./types.js" */

const POLL_MILLISECONDS = 1000;
/** The pause is at least this many times as long as a poll took, so that a large or busy SEPP is asked less often. */
const PAUSE_FACTOR = 4;
const LONGEST_PAUSE_MILLISECONDS = 10000;
const page = find("console");

/** @param {string} text */
function decoded(text) {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function route() {
  if (page.hidden) return;
  const [, section, id = ""] = location.hash.split("/");
  const shown = section === "policies" ? "policies" : "overview";
  for (const name of ["overview", "policies"]) {
    find(name).hidden = name !== shown;
    find(`to-${name}`).ariaCurrent = name === shown ? "page" : null;
  }
  if (shown === "policies") openPolicy(decoded(id));
}

async function refresh() {
  /** @type {[{text: string}, {peers: Peer[]}, Store]} */
  const [metrics, { peers }, store] = await Promise.all([call("GET", "metrics"), get("v1/peers"), get("v1/store")]);
  showOverview(parseMetrics(metrics.text), peers);
  offerPeers(peers);
  if (!find("policies").hidden) await refreshPolicies();
  say(find("trouble"), store.failure ? `Policies can't be changed while the store is away: ${store.failure}` : "");
}

async function poll() {
  const start = performance.now();
  try {
    if (!page.hidden) await refresh();
    page.classList.remove("stale");
  } catch (error) {
    noteOutage();
    page.classList.add("stale");
    say(find("trouble"), `${sentence(detailOf(error))} What you see is out of date. Trying again…`);
  }
  const pause = Math.min(LONGEST_PAUSE_MILLISECONDS, PAUSE_FACTOR * (performance.now() - start));
  setTimeout(poll, Math.max(POLL_MILLISECONDS, pause));
}

/** @param {string} [reason] */
async function enter(reason) {
  credentials.refused = () => {};
  page.hidden = true;
  closeDialogs();
  const caller = await signIn(reason);
  // The page is only hidden meanwhile, so unsaved drafts outlast a change of tokens.
  credentials.refused = () => {
    forgetToken();
    enter("The token is no longer valid.");
  };
  document.title = `sepp · ${caller.fqdn}`;
  find("fqdn").textContent = caller.fqdn;
  find("fqdn").title = `sepp ${caller.version}`;
  find("read-only").hidden = caller.role === "admin";
  document.body.classList.toggle("read-only", caller.role !== "admin");
  setPolicyAccess(caller.role === "admin");
  say(find("trouble"), "");
  page.hidden = false;
  route();
}

/** @param {Event} event */
function guardDrafts(event) {
  if (hasUnsavedDrafts()) event.preventDefault();
}

async function signOut() {
  const body = ["Changes to policies that you have not saved will be lost."];
  if (hasUnsavedDrafts() && !(await ask({ title: "Sign out?", body, action: actionButton("Sign out", "danger") })))
    return;
  forgetToken();
  removeEventListener("beforeunload", guardDrafts);
  location.reload();
}

startTheme();
addEventListener("hashchange", route);
addEventListener("beforeunload", guardDrafts);
find("sign-out").addEventListener("click", signOut);
await enter();
poll();
