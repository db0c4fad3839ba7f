// What happened between one reading of the counters and the next. The SEPP keeps no history, so the page does.
import { add } from "./metrics.js";

/** @import {Tally} from "./metrics.js" */
/** @typedef {{start: number, end: number, seconds: number, tally: Tally}} Stretch times are in seconds */
/** @typedef {{start: number, end: number, peers: Map<string, Tally>}} Interval */

const KEPT_SECONDS = 1800;

/**
 * Whether `next` follows `last` without a gap, and ends in the same slot of `width` seconds.
 * @param {{end: number}} last
 * @param {{start: number, end: number}} next
 * @param {number} width
 */
const continues = (last, next, width) =>
  last.end === next.start && Math.floor(last.end / width) === Math.floor(next.end / width);

/**
 * Joins neighbours that no chart can tell apart any more, so that hundreds of busy peers fit in memory.
 * @param {Interval[]} intervals
 * @param {number} now
 */
function coarsened(intervals, now) {
  /** @type {Interval[]} */
  const kept = [];
  for (const interval of intervals) {
    const age = now - interval.end;
    const width = age > 300 ? 30 : 5;
    const last = kept.at(-1);
    if (age <= 60 || !last || !continues(last, interval, width)) {
      kept.push(interval);
      continue;
    }
    last.end = interval.end;
    for (const [peer, tally] of interval.peers) {
      const sum = last.peers.get(peer) ?? new Map();
      for (const [key, count] of tally) add(sum, key, count);
      last.peers.set(peer, sum);
    }
  }
  return kept;
}

/**
 * The peers' counts that have grown, or null if any has fallen, which means that the SEPP was restarted.
 * @param {Map<string, Tally>} before
 * @param {Map<string, Tally>} after
 */
function growth(before, after) {
  for (const [peer, tally] of before)
    if ([...tally].some(([key, count]) => (after.get(peer)?.get(key) ?? 0) < count)) return null;
  /** @type {Map<string, Tally>} */
  const grown = new Map();
  for (const [peer, tally] of after) {
    const changes = new Map([...tally].map(([key, count]) => [key, count - (before.get(peer)?.get(key) ?? 0)]));
    if ([...changes.values()].some(Boolean)) grown.set(peer, changes);
  }
  return grown;
}

export class Timeline {
  /** @type {Interval[]} */
  #intervals = [];
  /** @type {{time: number, peers: Map<string, Tally>} | null} */
  #last = null;

  /**
   * @param {number} time
   * @param {Map<string, Tally>} peers
   */
  record(time, peers) {
    const grown = this.#last && growth(this.#last.peers, peers);
    if (this.#last && grown && time > this.#last.time)
      this.#intervals.push({ start: this.#last.time, end: time, peers: grown });
    this.#intervals = coarsened(this.#intervals.filter(({ end }) => end > time - KEPT_SECONDS && end <= time), time);
    this.#last = { time, peers };
  }

  /** Leaves a gap from the last reading to the next. */
  interrupt() {
    this.#last = null;
  }

  /**
   * The time after `since`, in stretches of about `width` seconds.
   * @param {string} peer empty for all
   * @param {number} since
   * @param {number} width
   */
  stretches(peer, since, width) {
    /** @type {Stretch[]} */
    const found = [];
    for (const { start, end, peers } of this.#intervals.filter((interval) => interval.end > since)) {
      let last = found.at(-1);
      if (!last || !continues(last, { start, end }, width))
        found.push((last = { start, end, seconds: 0, tally: new Map() }));
      last.end = end;
      last.seconds += end - start;
      for (const tally of peer ? [peers.get(peer) ?? []] : peers.values())
        for (const [key, count] of tally) add(last.tally, key, count);
    }
    return found;
  }

  /**
   * All the time after `since` as one stretch, if there was any.
   * @param {string} peer
   * @param {number} since
   */
  total(peer, since) {
    return this.stretches(peer, since, Infinity).at(-1);
  }
}

/**
 * How many a second there were of these keys together.
 * @param {Stretch} stretch
 * @param {string[]} keys
 */
export const rate = ({ tally, seconds }, ...keys) =>
  keys.reduce((sum, key) => sum + (tally.get(key) ?? 0), 0) / seconds;
