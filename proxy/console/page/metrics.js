// Reads Prometheus's text format, and sums it up by peer.

/** @typedef {{name: string, labels: Record<string, string>, value: number}} Sample */

/**
 * Counts by key: `outbound`, `inbound`, `5xx`, `refused outbound`, `refused inbound`, and `le BOUND` for each of the
 * latency histogram's cumulative buckets.
 * @typedef {Map<string, number>} Tally
 */

const LINE = /^([\w:]+)(?:\{(.*)\})? (\S+)$/s;
const LABEL = /(\w+)="((?:[^"\\]|\\.)*)"/g;

/** @param {string} text */
const unescaped = (text) => text.replace(/\\(.)/g, (_, character) => (character === "n" ? "\n" : character));

/**
 * @param {string} text
 * @returns {Sample[]}
 */
export function parseMetrics(text) {
  return text.split("\n").flatMap((line) => {
    const [, name, labels = "", value] = LINE.exec(line) ?? [];
    const pairs = Array.from(labels.matchAll(LABEL), ([, label, quoted]) => [label, unescaped(quoted)]);
    return name ? [{ name, labels: Object.fromEntries(pairs), value: Number(value) }] : [];
  });
}

/**
 * @param {Map<string, number>} counts
 * @param {string} key
 * @param {number} value
 */
export const add = (counts, key, value) => counts.set(key, (counts.get(key) ?? 0) + value);

/** @param {Sample} sample */
function keysOf({ name, labels }) {
  if (name === "sepp_requests_total") return labels.status === "5xx" ? [labels.direction, "5xx"] : [labels.direction];
  if (name === "sepp_refusals_total") return [`refused ${labels.direction}`];
  return name === "sepp_request_duration_seconds_bucket" ? [`le ${labels.le}`] : [];
}

/** @param {Sample[]} samples */
export function tallyByPeer(samples) {
  /** @type {Map<string, Tally>} */
  const peers = new Map();
  for (const sample of samples) {
    for (const key of keysOf(sample))
      peers.set(sample.labels.peer, add(peers.get(sample.labels.peer) ?? new Map(), key, sample.value));
  }
  return peers;
}

/**
 * Interpolates within a bucket, as Prometheus's histogram_quantile does. Null if there were no requests.
 * @param {Tally} tally
 * @param {number} fraction
 */
export function latencyQuantile(tally, fraction) {
  const rank = fraction * (tally.get("le +Inf") ?? 0);
  if (!rank) return null;
  const buckets = [...tally]
    .filter(([key]) => /^le \d/.test(key))
    .map(([key, count]) => ({ bound: Number(key.slice("le ".length)), count }))
    .sort((a, b) => a.bound - b.bound);
  let below = { bound: 0, count: 0 };
  for (const bucket of buckets) {
    if (bucket.count >= rank)
      return below.bound + ((bucket.bound - below.bound) * (rank - below.count)) / (bucket.count - below.count);
    below = bucket;
  }
  return below.bound;
}
