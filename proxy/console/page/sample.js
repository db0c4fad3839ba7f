// Reads a sample message that is written as in HTTP/1.1, and finds the SEPP's portions again in that text.

/** @import {Place} from "./types.js" */
/** @typedef {{at: number, text: string}} Piece some of the sample's text, and where it starts */

/**
 * @typedef {object} Message
 * @property {Record<string, unknown>} members what /v1/explain takes
 * @property {Map<string, Piece>} fields by a portion's `field`, followed by its `index` if it has one
 * @property {boolean} isMultipart its line ends are then sent as CRLF
 */

const REQUEST_LINE = /^\s*([A-Z]+) +(?:(https?):\/\/([^/\s]+))?(\/[^?\s]*)(?:\?(\S*))?(?: +HTTP\/\S+)? *$/d;
const STATUS_LINE = /^\s*(?:HTTP\/\S+ +)?([1-5]\d\d)(?: .*)?$/d;
const HEADER_LINE = /^(:?[^\s:]+):[ \t]*(.*?)[ \t]*$/d;

export class SampleError extends Error {}

/**
 * The groups of `pattern` in a piece, or undefined if it does not match.
 * @param {RegExp} pattern
 * @param {Piece} piece
 */
function groups(pattern, { at, text }) {
  const match = pattern.exec(text);
  return match?.slice(1).map((group, i) => ({ at: at + (match.indices?.[i + 1]?.[0] ?? 0), text: group ?? "" }));
}

/**
 * @param {Piece} piece
 * @param {string} separator
 */
function split({ at, text }, separator) {
  return text.split(separator).map((part) => {
    const piece = { at, text: part };
    at += part.length + separator.length;
    return piece;
  });
}

/**
 * The lines before the first empty one, and all that follows it.
 * @param {Piece} piece
 */
function headAndBody(piece) {
  const [head] = split(piece, "\n\n");
  const skipped = head.text.length + "\n\n".length;
  const lines = split(head, "\n").filter(({ text }) => text.trim());
  return { lines, body: { at: piece.at + skipped, text: piece.text.slice(skipped) } };
}

/**
 * @param {Piece} body
 * @param {string} boundary
 * @param {Map<string, Piece>} fields
 */
function findParts(body, boundary, fields) {
  const parts = split({ at: body.at - 1, text: `\n${body.text}` }, `\n--${boundary}`).slice(1, -1);
  parts.map(headAndBody).forEach(({ lines, body: content }, index) => {
    fields.set(`part${index}`, content);
    if (!fields.has("body") && lines.some(({ text }) => /^content-type:.*json/i.test(text)))
      fields.set("body", content);
    for (const line of lines) {
      const [id] = groups(/^content-id:\s*<?([^>]*)/di, line) ?? [];
      if (id) fields.set(`part-id${index}`, id);
    }
  });
}

/**
 * @param {Piece[]} lines
 * @param {Piece} body
 * @returns {Message}
 */
function readRest(lines, body) {
  const fields = new Map();
  const headers = [];
  for (const line of lines) {
    const [name, value] = groups(HEADER_LINE, line) ?? [];
    if (!name) throw new SampleError(`“${line.text}” is not a header. Leave an empty line before the body.`);
    const lower = name.text.toLowerCase();
    if (lower === "host" || lower === ":authority") {
      fields.set("authority", value);
    } else if (lower !== "content-length" && !lower.startsWith(":")) {
      fields.set(`header${headers.length}`, value);
      headers.push([lower, value.text]);
    }
  }
  const type = headers.find(([name]) => name === "content-type")?.[1] ?? "";
  const boundary = /^multipart\/.*boundary="?([^";]+)/i.exec(type)?.[1];
  if (boundary) findParts(body, boundary, fields);
  else fields.set("body", body);
  const sent = boundary ? body.text.replaceAll("\n", "\r\n") : body.text;
  return { members: { headers, body: sent }, fields, isMultipart: Boolean(boundary) };
}

/** @param {string} text */
export function readRequest(text) {
  const { lines: [first, ...lines], body } = headAndBody({ at: 0, text });
  const [method, scheme, authority, path, query] = (first && groups(REQUEST_LINE, first)) ?? [];
  if (!method) throw new SampleError("A request starts with a line such as “GET /nudm-sdm/v2/shared-data”.");
  const message = readRest(lines, body);
  message.fields.set("path", path).set("query", query);
  if (authority.text) message.fields.set("authority", authority);
  Object.assign(message.members, {
    method: method.text,
    scheme: scheme.text || undefined,
    authority: message.fields.get("authority")?.text,
    path: query.text ? `${path.text}?${query.text}` : path.text,
  });
  return message;
}

/** @param {string} text empty if there is no response */
export function readResponse(text) {
  if (!text.trim()) return undefined;
  const { lines: [first, ...lines], body } = headAndBody({ at: 0, text });
  const [status] = (first && groups(STATUS_LINE, first)) ?? [];
  if (!status) throw new SampleError("A response starts with its status, such as “200”.");
  const message = readRest(lines, body);
  message.members.status = Number(status.text);
  return message;
}

/**
 * For each offset in the bytes that were sent, the offset in `text`.
 * @param {string} text
 * @param {boolean} sentWithCrlf
 */
function offsetsOfBytes(text, sentWithCrlf) {
  const encoder = new TextEncoder();
  const offsets = [];
  let at = 0;
  for (const character of text) {
    const size = sentWithCrlf && character === "\n" ? 2 : encoder.encode(character).length;
    for (let byte = 0; byte < size; byte++) offsets.push(at);
    at += character.length;
  }
  return [...offsets, at];
}

/**
 * A function that says where a portion lies in the message's text, or null if it is not there as it was reported.
 * @param {Message} message
 */
export function locator({ fields, isMultipart }) {
  /** @type {Map<Piece, number[]>} */
  const known = new Map();
  return (/** @type {Place} */ place) => {
    const piece = fields.get(`${place.field}${place.index ?? ""}`);
    if (!piece) return null;
    const offsets = known.get(piece) ?? offsetsOfBytes(piece.text, isMultipart);
    known.set(piece, offsets);
    const [from, to] = [offsets[place.from], offsets[place.to]];
    // A range of bytes in a binary part may split a character, and its text then can't be compared.
    const agrees = place.field === "part" || piece.text.slice(from, to) === place.text.replaceAll("\r", "");
    return agrees && to >= from ? { from: piece.at + from, to: piece.at + to } : null;
  };
}
