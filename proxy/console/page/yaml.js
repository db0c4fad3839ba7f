// Colours a line of YAML or JSON. It only guides the eye: the SEPP alone says what a policy means.

/** @import {Span} from "./editor.js" */

const LONGEST_LINE = 2000;
const TOKEN = new RegExp([
  /(?<comment>(?<=^|\s)#.*)/,
  /(?<name>(?<=^|[\s{,])(?:\w+(?=:(?:\s|$))|"\w+"(?=:)))/,
  /(?<hides>(?<=: )"?encrypt\b"?)/,
  /(?<permits>(?<=: )"?modifiable\b"?)/,
  /(?<=^|[\s[{,])(?:"(?:[^"\\]|\\.)*"|'[^']*')/,
].map(({ source }) => source).join("|"), "g");

/**
 * @param {string} line
 * @returns {Span[]}
 */
export function highlightYaml(line) {
  if (line.length > LONGEST_LINE) return [];
  return [...line.matchAll(TOKEN)].flatMap(({ 0: text, index, groups = {} }) => {
    const kind = Object.keys(groups).find((name) => groups[name]);
    return kind ? [{ from: index, to: index + text.length, kind }] : [];
  });
}
