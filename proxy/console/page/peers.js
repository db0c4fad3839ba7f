// The table of peers: a row for each of their SEPPs, and one for each failure.
import { call, detailOf } from "./api.js";
import { actionButton, ask, toast } from "./dialog.js";
import { empty, find, html, table, update } from "./dom.js";
import { amount, fromNow, sentence } from "./format.js";
import { rate } from "./timeline.js";

/** @import {Stretch} from "./timeline.js" */
/** @import {Instance, Peer} from "./types.js" */

const HEADINGS = ["Peer", "State", "PLMNs", "SEPP", "Security", "Established", "Requests", ""];
const TONES = { established: "good", negotiating: "warn", waiting: "muted", failed: "bad" };

/**
 * @param {string} name
 * @param {"renew" | "terminate"} action
 */
async function act(name, action) {
  const body = ["Traffic stops until the next handshake, which either side may start at once."];
  const title = `End the contexts with ${name}?`;
  if (action === "terminate" && !(await ask({ title, body, action: actionButton("Terminate", "danger") }))) return;
  try {
    await call("POST", `v1/peers/${encodeURIComponent(name)}/${action}`);
    toast(`${action === "renew" ? "Renewing" : "Ending"} the contexts with ${name}.`);
  } catch (error) {
    toast(sentence(detailOf(error)));
  }
}

/** @param {Peer} peer */
function actions({ name, instances }) {
  /** @type {(label: string, action: "renew" | "terminate") => Node} */
  const button = (label, action) =>
    html("button", { class: "quiet writes", "aria-label": `${label} ${name}`, click: () => act(name, action) }, label);
  return instances.some(({ security }) => security) ? [button("Renew", "renew"), button("Terminate", "terminate")] : [];
}

/**
 * @param {Peer} peer
 * @param {Instance} instance
 * @param {Stretch | undefined} recent
 */
function rows(peer, instance, recent) {
  const first = instance === peer.instances[0];
  const since = instance.established_at;
  const main = html("tr", { class: !first && "sequel", "data-peer": peer.name },
    html("td", {}, first && peer.name),
    html("td", {}, html("span", { class: `state ${TONES[instance.state]}` }, instance.state)),
    html("td", { class: "plmns" }, first && peer.plmns.join(", ")),
    html("td", {}, html("code", {}, instance.fqdn)),
    html("td", {}, instance.security?.toUpperCase(),
      instance.cipher && html("span", { class: "muted" }, ` ${instance.cipher}`)),
    html("td", { title: since && `${since}, as the ${instance.role}` }, since && fromNow(since)),
    html("td", {}, first && recent && `${amount(rate(recent, "outbound", "inbound"))}/s`),
    html("td", {}, first && actions(peer)));
  if (!instance.last_failure) return [main];
  return [main, html("tr", { class: "sequel" },
    html("td"), html("td", { class: "failure", colspan: HEADINGS.length - 1 }, instance.last_failure))];
}

/**
 * @param {Peer[]} peers
 * @param {(name: string) => Stretch | undefined} recentOf
 */
export function showPeers(peers, recentOf) {
  const established = peers.filter(({ state }) => state === "established").length;
  const all = peers.flatMap((peer) => peer.instances.flatMap((instance) => rows(peer, instance, recentOf(peer.name))));
  update(find("peer-summary"), peers.length > 0 && `${established} of ${peers.length} established`);
  update(find("peers"),
    peers.length ? table(HEADINGS, all) : empty("There are no peers. Add one to the configuration, and reload it."));
}
