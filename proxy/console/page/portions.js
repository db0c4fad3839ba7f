// The table that says where each portion of the sample is, and which rule chose it.
import { empty, html, table } from "./dom.js";

/** @import {Cause, Portion} from "./types.js" */

const MOST_ROWS = 200;

/**
 * The reasons for a portion that lie in this policy.
 * @param {Portion} portion
 * @param {string} id
 * @returns {Cause[]}
 */
export const causesIn = (portion, id) => [portion, ...(portion.also ?? [])].filter(({ policy }) => policy === id);

/**
 * @param {Portion} portion
 * @param {string} id
 */
export const markKind = (portion, id) => `${portion.protection}${causesIn(portion, id).length ? " own" : ""}`;

/**
 * @param {Cause} cause
 * @param {((line: number) => void) | undefined} goTo given if the cause's line is in the editor
 */
function reason({ cause = "", policy, rule, line }, goTo) {
  if (cause === "repeated secret") return ["It is hidden elsewhere in this exchange"];
  const origin = rule ? `${policy}, rule ${rule}` : [policy, cause].filter(Boolean).join(", ");
  const link = goTo && line && html("button", { class: "link", "data-line": line, click: () => goTo(line) }, origin);
  return [link || origin, cause === "failed rule" && html("span", { class: "warn" }, " could not be evaluated")];
}

/**
 * @param {{side: string, portion: Portion}[]} found
 * @param {string} id the policy in the editor
 * @param {(line: number) => void} goTo
 */
export function portionTable(found, id, goTo) {
  if (!found.length) return [empty("Carriers can read all of this sample, and change none of it.")];
  const rows = found.slice(0, MOST_ROWS).map(({ side, portion }) => {
    const [own] = causesIn(portion, id);
    return html("tr", {},
      html("td", {},
        html("mark", { class: markKind(portion, id) }, portion.protection === "encrypt" ? "hidden" : "modifiable")),
      html("td", { title: portion.text },
        html("span", { class: "muted" }, `${side} ${portion.field} `),
        html("code", {}, portion.pointer ?? portion.name)),
      html("td", {}, reason(own ?? portion, own && id !== "builtin" ? goTo : undefined)));
  });
  const more = found.length - rows.length;
  return [table(["Protection", "Where", "Why"], rows), more > 0 && empty(`and ${more} more`)];
}
