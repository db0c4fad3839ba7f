// Light or dark: the system's choice, until the user makes one.
import { find } from "./dom.js";

const KEY = "sepp-theme";
const system = matchMedia("(prefers-color-scheme: dark)");
const root = document.documentElement;
const button = find("theme");

const isDark = () => (root.dataset.theme ? root.dataset.theme === "dark" : system.matches);

function label() {
  button.textContent = isDark() ? "Light" : "Dark";
  button.title = `Switch to the ${isDark() ? "light" : "dark"} theme`;
}

export function startTheme() {
  try {
    root.dataset.theme = localStorage.getItem(KEY) ?? "";
    button.addEventListener("click", () => localStorage.setItem(KEY, isDark() ? "light" : "dark"));
  } catch {
    // The browser forbids storage, so the choice lasts as long as the page.
  }
  button.addEventListener("click", () => {
    root.dataset.theme = isDark() ? "light" : "dark";
    label();
  });
  system.addEventListener("change", label);
  label();
}
