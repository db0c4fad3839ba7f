// Numbers and times as people read them.

const short = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const relative = new Intl.RelativeTimeFormat("en");

/** @type {[Intl.RelativeTimeFormatUnit, number][]} */
const UNITS = [["year", 365 * 86400], ["day", 86400], ["hour", 3600], ["minute", 60]];

/** @param {number} value */
export const amount = (value) => short.format(Math.round(value * 100) / 100);

/** @param {number} seconds */
export const duration = (seconds) => (seconds < 1 ? `${amount(seconds * 1000)} ms` : `${amount(seconds)} s`);

/**
 * @param {number} count
 * @param {string} one
 * @param {string} many
 */
export const counted = (count, one, many = `${one}s`) => `${amount(count)} ${count === 1 ? one : many}`;

/**
 * "5 minutes ago", or "in 30 days".
 * @param {string | number} time as `Date` takes it
 */
export function fromNow(time) {
  const seconds = (new Date(time).getTime() - Date.now()) / 1000;
  const unit = UNITS.find(([, size]) => Math.abs(seconds) >= 2 * size);
  return unit ? relative.format(Math.round(seconds / unit[1]), unit[0]) : "just now";
}

/** @param {string} text */
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1) + (text.endsWith(".") ? "" : ".");
