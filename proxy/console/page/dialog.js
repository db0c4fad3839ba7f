// Questions and passing remarks.
import { find, html, update } from "./dom.js";

/** @import {Child} from "./dom.js" */

const TOAST_MILLISECONDS = 5000;
let toastTimer = 0;

/** @param {string} text */
export function toast(text) {
  update(find("toast"), text);
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => update(find("toast")), TOAST_MILLISECONDS);
}

/**
 * @param {string} label
 * @param {"primary" | "danger"} kind
 */
export const actionButton = (label, kind = "primary") => html("button", { class: kind, value: "yes" }, label);

/**
 * Shows a modal dialog, and resolves to whether `action` was pressed. The focus starts on the first control of
 * `body`, or else on Cancel.
 * @param {{title: string, body: Child[], action: HTMLButtonElement, cancel?: string, wide?: boolean}} question
 * @returns {Promise<boolean>}
 */
export function ask({ title, body, action, cancel = "Cancel", wide = false }) {
  const dialog = html("dialog", { class: wide ? "card wide" : "card", "aria-label": title });
  const cancelButton = html("button", { type: "button", click: () => dialog.close() }, cancel);
  dialog.append(html("form", { method: "dialog" },
    html("h2", {}, title),
    body.map((child) => (typeof child === "string" ? html("p", {}, child) : child)),
    html("footer", {}, cancelButton, action)));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
  });
}

export function closeDialogs() {
  for (const dialog of document.querySelectorAll("dialog")) dialog.close();
}
