// The first page: charts, peers and totals.
import { showBreakdown } from "./breakdown.js";
import { Chart } from "./chart.js";
import { find, findAs, offer } from "./dom.js";
import { amount, duration } from "./format.js";
import { latencyQuantile, tallyByPeer } from "./metrics.js";
import { showPeers } from "./peers.js";
import { rate, Timeline } from "./timeline.js";

/** @import {Measure} from "./chart.js" */
/** @import {Sample} from "./metrics.js" */
/** @import {Peer} from "./types.js" */

const RECENT_SECONDS = 10;
const POINTS = 60;

/** @type {(...keys: string[]) => Measure} */
const perSecond = (...keys) => (stretch) => rate(stretch, ...keys);
/** @type {(fraction: number) => Measure} */
const quantile = (fraction) => (stretch) => latencyQuantile(stretch.tally, fraction);

const charts = [
  new Chart({
    id: "requests", title: "Requests", format: amount, lowestTop: 1,
    headline: { caption: "a second", measure: perSecond("outbound", "inbound") },
    series: [
      { label: "Outbound", color: "blue", measure: perSecond("outbound") },
      { label: "Inbound", color: "teal", measure: perSecond("inbound") },
      { label: "5xx", color: "red", measure: perSecond("5xx") },
    ],
  }),
  new Chart({
    id: "latency", title: "Latency", format: duration, lowestTop: 0.001,
    headline: { caption: "median", measure: quantile(0.5) },
    series: [
      { label: "p50", color: "blue", measure: quantile(0.5) },
      { label: "p99", color: "violet", measure: quantile(0.99) },
    ],
  }),
  new Chart({
    id: "refusals", title: "Refusals", format: amount, lowestTop: 1,
    headline: { caption: "a second", measure: perSecond("refused outbound", "refused inbound") },
    series: [
      { label: "Outbound", color: "amber", measure: perSecond("refused outbound") },
      { label: "Inbound", color: "red", measure: perSecond("refused inbound") },
    ],
  }),
];

const peerChoice = findAs("chart-peer", HTMLSelectElement);
const spanChoice = findAs("chart-span", HTMLSelectElement);
const timeline = new Timeline();
let latest = { samples: /** @type {Sample[]} */ ([]), now: 0 };

function draw() {
  const { samples, now } = latest;
  const peer = peerChoice.value;
  const span = Number(spanChoice.value);
  const stretches = timeline.stretches(peer, now - span, span / POINTS);
  for (const chart of charts) chart.show({ stretches, recent: timeline.total(peer, now - RECENT_SECONDS), now, span });
  showBreakdown(samples.filter(({ labels }) => !peer || labels.peer === peer));
}

/**
 * @param {Sample[]} samples
 * @param {Peer[]} peers
 */
export function showOverview(samples, peers) {
  const now = Date.now() / 1000;
  latest = { samples, now };
  timeline.record(now, tallyByPeer(samples));
  offer(peerChoice, "All peers", peers.map(({ name }) => name));
  showPeers(peers, (name) => timeline.total(name, now - RECENT_SECONDS));
  draw();
}

export const noteOutage = () => timeline.interrupt();

find("charts").append(...charts.map((chart) => chart.node));
peerChoice.addEventListener("change", draw);
spanChoice.addEventListener("change", draw);
