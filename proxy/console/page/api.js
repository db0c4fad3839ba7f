// The admin API's client. Addresses are relative, so the console also works under a reverse proxy's prefix.

const TIMEOUT_MILLISECONDS = 20000;

export class ApiError extends Error {
  /**
   * @param {number} status 0 if there was no answer
   * @param {string} detail
   */
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

/** @param {unknown} error */
export const statusOf = (error) => (error instanceof ApiError ? error.status : undefined);

/** @param {unknown} error */
export const detailOf = (error) => (error instanceof Error ? error.message : String(error));

export const credentials = {
  token: "",
  /** Called when the SEPP refuses the token. */
  refused: () => {},
};

/**
 * @param {Response} response
 * @param {string} text
 */
function problemIn(response, text) {
  const fallback = `the answer was ${response.status} ${response.statusText}`;
  try {
    return new ApiError(response.status, JSON.parse(text).detail ?? fallback);
  } catch {
    return new ApiError(response.status, fallback);
  }
}

/**
 * @param {string} method
 * @param {string} path
 * @param {{body?: string, headers?: Record<string, string>}} options
 * @returns {Promise<{text: string, tag: string | null}>}
 */
export async function call(method, path, { body, headers } = {}) {
  let response, text;
  try {
    response = await fetch(path, {
      method,
      body,
      headers: { authorization: `Bearer ${credentials.token}`, ...headers },
      signal: AbortSignal.timeout(TIMEOUT_MILLISECONDS),
    });
    text = await response.text();
  } catch {
    throw new ApiError(0, "the SEPP does not answer");
  }
  if (response.status === 401) credentials.refused();
  if (!response.ok) throw problemIn(response, text);
  return { text, tag: response.headers.get("etag") };
}

/** @param {string} path */
export const get = async (path) => JSON.parse((await call("GET", path)).text);

/** @param {string} id */
export const policyPath = (id) => `v1/policies/${encodeURIComponent(id)}`;
