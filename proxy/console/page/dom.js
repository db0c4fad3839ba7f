// Builds nodes. A string always becomes a text node, so nothing that a peer or a policy says is parsed as markup.

/** @typedef {Node | string | false | null | undefined} Child */
/** @typedef {Record<string, string | number | boolean | undefined | (() => unknown)>} Attributes */

/** @param {Child[]} children */
const present = (children) => /** @type {(Node | string)[]} */ (children.filter(Boolean));

/**
 * @template {Element} T
 * @param {T} node
 * @param {Attributes} attributes a function listens for the event of that name
 * @param {Child[]} children
 */
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== undefined && value !== false) node.setAttribute(name, String(value));
  }
  for (const child of present(children)) node.append(child);
  return node;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {(Child | Child[])[]} children
 */
export const html = (tag, attributes = {}, ...children) =>
  fill(document.createElement(tag), attributes, children.flat());

/**
 * @param {string} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 */
export function findAs(id, type) {
  const node = document.getElementById(id);
  if (!(node instanceof type)) throw new Error(`the page has no ${type.name} called ${id}`);
  return node;
}

/** @param {string} id */
export const find = (id) => findAs(id, HTMLElement);

/**
 * Gives `parent` these children, but keeps the nodes that are the same, and with them the focus and the selection.
 * A kept node keeps its listeners, so nodes that act differently must differ in an attribute.
 * @param {Element} parent
 * @param {(Child | Child[])[]} children
 */
export function update(parent, ...children) {
  const wanted = present(children.flat()).map((child) => (typeof child === "string" ? new Text(child) : child));
  const existing = [...parent.childNodes];
  wanted.forEach((node, index) => {
    const old = existing[index];
    if (!old) parent.append(node);
    else if (old.isEqualNode(node)) return;
    else if (old instanceof Element && old.cloneNode().isEqualNode(node.cloneNode())) update(old, [...node.childNodes]);
    else old.replaceWith(node);
  });
  for (const old of existing.slice(wanted.length)) old.remove();
}

/**
 * Shows the text, or hides the node if there is none.
 * @param {HTMLElement} node
 * @param {string | undefined} text
 */
export function say(node, text) {
  node.hidden = !text;
  update(node, text);
}

/**
 * @param {HTMLSelectElement} select
 * @param {string} none the label of the first option, whose value is empty
 * @param {string[]} values
 */
export function offer(select, none, values) {
  const chosen = select.value;
  update(select, html("option", { value: "" }, none), values.map((value) => html("option", { value }, value)));
  const kept = values.includes(chosen) ? chosen : "";
  if (select.value !== kept) select.value = kept;
}

/**
 * @param {string[]} headings
 * @param {Node[]} rows
 */
export const table = (headings, rows) =>
  html("table", {},
    html("thead", {}, html("tr", {}, headings.map((heading) => html("th", { scope: "col" }, heading)))),
    html("tbody", {}, rows));

/** @param {string} text */
export const empty = (text) => html("p", { class: "empty" }, text);
