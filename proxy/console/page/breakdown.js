// The lists under the peers: totals by API and by reason, and certificates by expiry.
import { empty, find, html, svg, update } from "./dom.js";
import { amount, fromNow } from "./format.js";
import { add } from "./metrics.js";

/** @import {Sample} from "./metrics.js" */

const LONGEST_LIST = 8;
const WARNING_DAYS = 30;
const USES = new Map([
  ["n32", "Ours, for N32"], ["sbi", "Ours, for the SBI"], ["sbi_client", "Ours, towards NFs"],
  ["admin", "Ours, for the admin API"], ["peer_ca", "Root of"], ["intermediary_ca", "Carrier's root for"],
]);

/**
 * @param {Node[]} items
 * @param {string} otherwise
 */
function list(items, otherwise) {
  if (!items.length) return empty(otherwise);
  const more = items.length - LONGEST_LIST;
  return html("ul", { class: "ranking" },
    items.slice(0, LONGEST_LIST), more > 0 && html("li", { class: "muted" }, `and ${more} more`));
}

/**
 * @param {Sample[]} samples
 * @param {string} label
 * @param {string} color
 */
function ranking(samples, label, color) {
  const totals = samples.reduce((sums, sample) => add(sums, sample.labels[label], sample.value), new Map());
  const ranked = [...totals].sort((a, b) => b[1] - a[1]);
  return ranked.map(([name, count]) => html("li", { class: color },
    html("span", {}, name),
    html("span", { title: count }, amount(count)),
    svg("svg", { "aria-hidden": true }, svg("rect", { width: `${(100 * count) / ranked[0][1]}%`, height: "100%" }))));
}

/** @param {Sample} sample */
function certificate({ labels, value }) {
  const days = (value - Date.now() / 1000) / 86400;
  const tone = days < WARNING_DAYS ? "warn" : "muted";
  return html("li", {},
    html("span", {}, `${USES.get(labels.use) ?? labels.use} ${labels.peer}`),
    html("span", { class: days < 0 ? "bad" : tone, title: new Date(value * 1000).toISOString() },
      `${days < 0 ? "expired " : ""}${fromNow(value * 1000)}`));
}

/** @param {Sample[]} samples */
export function showBreakdown(samples) {
  const named = (/** @type {string} */ name) => samples.filter((sample) => sample.name === name);
  const expiries = named("sepp_certificate_expiry_timestamp_seconds").sort((a, b) => a.value - b.value);
  update(find("apis"), list(ranking(named("sepp_requests_total"), "api", "blue"), "No requests yet."));
  update(find("reasons"), list(ranking(named("sepp_refusals_total"), "reason", "amber"), "Nothing was refused."));
  update(find("certificates"), list(expiries.map(certificate), "No certificates."));
}
