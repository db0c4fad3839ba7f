// The difference between two texts, by line.
import { html } from "./dom.js";

/** @typedef {{tag: "div" | "del" | "ins", text: string}} Change */

/** Beyond this many pairs of lines, all that lies between the shared ends is shown as replaced. */
const MOST_PAIRS = 4e6;

/**
 * How many lines the two have in common at their start, and at their end.
 * @param {string[]} a
 * @param {string[]} b
 */
export function sharedEnds(a, b) {
  const shorter = Math.min(a.length, b.length);
  let head = 0;
  let tail = 0;
  while (head < shorter && a[head] === b[head]) head++;
  while (head + tail < shorter && a.at(-1 - tail) === b.at(-1 - tail)) tail++;
  return { head, tail };
}

/** @type {(tag: Change["tag"], lines: string[]) => Change[]} */
const tagged = (tag, lines) => lines.map((text) => ({ tag, text }));

/**
 * By the longest common subsequence.
 * @param {string[]} a
 * @param {string[]} b
 */
function changes(a, b) {
  if (a.length * b.length > MOST_PAIRS) return [...tagged("del", a), ...tagged("ins", b)];
  const common = Array.from({ length: a.length + 1 }, () => new Uint32Array(b.length + 1));
  for (let i = a.length - 1; i >= 0; i--) {
    for (let j = b.length - 1; j >= 0; j--)
      common[i][j] = a[i] === b[j] ? common[i + 1][j + 1] + 1 : Math.max(common[i + 1][j], common[i][j + 1]);
  }
  /** @type {Change[]} */
  const found = [];
  let i = 0;
  let j = 0;
  while (i < a.length && j < b.length) {
    if (a[i] === b[j]) {
      found.push({ tag: "div", text: a[i++] });
      j++;
    } else {
      found.push(common[i + 1][j] >= common[i][j + 1] ? { tag: "del", text: a[i++] } : { tag: "ins", text: b[j++] });
    }
  }
  return [...found, ...tagged("del", a.slice(i)), ...tagged("ins", b.slice(j))];
}

/**
 * @param {string} before
 * @param {string} after
 */
export function diffView(before, after) {
  const [a, b] = [before, after].map((text) => (text ? text.trimEnd().split(/\r?\n/) : []));
  const { head, tail } = sharedEnds(a, b);
  const all = [
    ...tagged("div", a.slice(0, head)),
    ...changes(a.slice(head, a.length - tail), b.slice(head, b.length - tail)),
    ...tagged("div", a.slice(a.length - tail)),
  ];
  return html("div", { class: "diff" }, all.map(({ tag, text }) => html(tag, {}, text)));
}
