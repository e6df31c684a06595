// Requests to the server, and its errors in the page's language.

import { explain } from "./causes.js";
import { say } from "./words.js";

export class ApiError extends Error {
  /** @param {number} status 0 if no answer came @param {any} body */
  constructor(status, body = {}) {
    super();
    this.status = status;
    this.body = body;
  }

  /** Worded when it is shown, so that it follows a change of language. */
  get message() {
    if (!this.status) return say("offline");
    return typeof this.body.error === "string" ? explain(this.body.error) : say("serverFailed", this.status);
  }
}

/** @typedef {{method?: string, body?: unknown, signal?: AbortSignal, headers?: Record<string, string>}} Request */

/** The server's response, or an ApiError. @param {string} path what follows /api/ @param {Request} request */
export async function ask(path, { body, ...options } = {}) {
  const sent = body ? { body: JSON.stringify(body), headers: { "Content-Type": "application/json" } } : {};
  const response = await fetch(`api/${path}`, { ...options, ...sent }).catch(unanswered);
  if (!response.ok) throw new ApiError(response.status, await response.json().catch(() => ({})));
  return response;
}

/** The server's JSON. Views use answers.js instead, so that they never keep a copy. @param {string} path @param {Request} [request] */
export async function api(path, request) {
  const response = await ask(path, request);
  return response.status === 204 ? null : response.json().catch(unanswered);
}

/** Whether a video or a clip is to be had, without fetching it. Resolves to the error, or null. @param {string} path */
export const probe = (path) =>
  ask(path, { headers: { Range: "bytes=0-0" } }).then(
    () => null,
    (/** @type {ApiError} */ error) => error,
  );

/** @returns {never} */
function unanswered() {
  throw new ApiError(0);
}
