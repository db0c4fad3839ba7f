// A plain textarea over a painted copy of its text, so typing, undo and screen readers work as they do anywhere.
import { sharedEnds } from "./diff.js";
import { html } from "./dom.js";

/** @typedef {{from: number, to: number, kind: string}} Span in characters; `kind` is a list of CSS classes */

/**
 * @param {string} text
 * @param {Span[]} spans in order
 * @param {"span" | "mark"} tag
 */
function painted(text, spans, tag) {
  const line = html("div");
  let at = 0;
  for (const { from, to, kind } of spans) {
    line.append(text.slice(at, from), html(tag, { class: kind }, text.slice(Math.max(at, from), to)));
    at = Math.max(at, to);
  }
  line.append(text.slice(at));
  return line;
}

export class Editor {
  #paint = html("div", { class: "paint", "aria-hidden": true });
  /** @type {string[]} */
  #lines = [];
  #highlight;

  /**
   * @param {HTMLElement} host
   * @param {string} label
   * @param {(line: string) => Span[]} highlight
   */
  constructor(host, label, highlight = () => []) {
    this.#highlight = highlight;
    this.input = html("textarea", { "aria-label": label, spellcheck: "false", autocapitalize: "off" });
    host.append(html("div", { class: "sheet" }, this.#paint, this.input));
    this.input.addEventListener("input", () => this.#repaint());
    this.input.addEventListener("keydown", (event) => this.#keepIndentation(event));
  }

  get text() {
    return this.input.value;
  }

  set text(text) {
    if (this.input.value !== text) this.input.value = text;
    this.#repaint();
  }

  /** Paints only the lines that changed. The others keep their marks. */
  #repaint() {
    const lines = this.text.split("\n");
    const { head, tail } = sharedEnds(this.#lines, lines);
    const old = [...this.#paint.children];
    const fresh = new DocumentFragment();
    for (const line of lines.slice(head, lines.length - tail))
      fresh.append(painted(line, this.#highlight(line), "span"));
    this.#paint.insertBefore(fresh, old[old.length - tail] ?? null);
    for (const node of old.slice(head, old.length - tail)) node.remove();
    this.#lines = lines;
    this.input.scrollTop = 0;
  }

  /** @param {KeyboardEvent} event */
  #keepIndentation(event) {
    if (event.key !== "Enter" || event.isComposing || event.shiftKey || this.input.readOnly) return;
    const before = this.text.slice(0, this.input.selectionStart);
    const indentation = /^ */.exec(before.slice(before.lastIndexOf("\n") + 1))?.[0];
    // Unlike setRangeText, this keeps the history for undo.
    if (indentation && document.execCommand("insertText", false, `\n${indentation}`)) event.preventDefault();
  }

  /** @param {Span[]} spans over the whole text; they replace all earlier marks */
  mark(spans) {
    const sorted = spans.toSorted((a, b) => a.from - b.from);
    const fresh = new DocumentFragment();
    let start = 0;
    for (const line of this.#lines) {
      const inside = sorted
        .filter(({ from, to }) => from < start + line.length && to > start)
        .map(({ from, to, kind }) => ({ from: Math.max(0, from - start), to: to - start, kind }));
      fresh.append(painted(line, inside, "mark"));
      start += line.length + 1;
    }
    this.#paint.replaceChildren(fresh);
  }

  /**
   * Gives these lines a class, and takes it from all others.
   * @param {string} kind
   * @param {number[]} numbers counted from 1
   */
  flag(kind, numbers) {
    for (const line of this.#paint.querySelectorAll(`.${kind}`)) line.classList.remove(kind);
    for (const number of numbers) this.#lineNode(number)?.classList.add(kind);
  }

  /** @param {number} number a parser may blame the line after the last */
  #lineNode(number) {
    return this.#paint.children.item(Math.min(number, this.#lines.length) - 1);
  }

  /**
   * @param {number} line
   * @param {number} column
   */
  goTo(line, column = 1) {
    const offset = this.#lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, column - 1);
    this.input.focus({ preventScroll: true });
    this.input.setSelectionRange(offset, offset);
    this.#lineNode(line)?.scrollIntoView({ block: "nearest" });
  }
}
