// Asks for the token, and keeps it for this tab alone.
import { credentials, detailOf, get, statusOf } from "./api.js";
import { find, findAs, say } from "./dom.js";
import { sentence } from "./format.js";

/** @import {Caller} from "./types.js" */

const KEY = "sepp-token";
const form = findAs("sign-in", HTMLFormElement);
const input = findAs("token", HTMLInputElement);
const complaint = find("sign-in-error");

/** Null where the browser forbids storage. The token then lasts as long as the page. */
function storage() {
  try {
    return sessionStorage;
  } catch {
    return null;
  }
}

export function forgetToken() {
  credentials.token = "";
  storage()?.removeItem(KEY);
}

/**
 * @param {string} token
 * @returns {Promise<Caller | null>}
 */
async function tryToken(token) {
  // A header carries bytes, and fetch takes one character for each.
  credentials.token = Array.from(new TextEncoder().encode(token), (byte) => String.fromCharCode(byte)).join("");
  try {
    const caller = await get("v1/whoami");
    storage()?.setItem(KEY, token);
    return caller;
  } catch (error) {
    if (statusOf(error) === 401) forgetToken();
    say(complaint, sentence(detailOf(error)));
    return null;
  }
}

function nextToken() {
  form.hidden = false;
  input.focus();
  input.select();
  return new Promise((/** @type {(token: string) => void} */ resolve) => {
    form.addEventListener("submit", () => resolve(input.value.trim()), { once: true });
  });
}

form.addEventListener("submit", (event) => event.preventDefault());

/**
 * Resolves once the SEPP has accepted a token.
 * @param {string} reason why the user has to sign in again
 */
export async function signIn(reason = "") {
  say(complaint, reason);
  const kept = storage()?.getItem(KEY);
  let caller = kept ? await tryToken(kept) : null;
  while (!caller) caller = await tryToken(await nextToken());
  form.reset();
  form.hidden = true;
  return caller;
}
