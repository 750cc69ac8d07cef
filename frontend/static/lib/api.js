/** Calls to the HTTP API of the site that this module came from. */

import { _, language } from "./gettext.js";

const BASE = new URL("../../api/v1/", import.meta.url);

/** A failure whose message can be shown as it is. Its status is 0 where no answer came. */
export class ApiError extends Error {
  /** @param {string} message @param {number} status @param {Record<string, any>} [problem] */
  constructor(message, status, problem = {}) {
    super(message);
    this.status = status;
    this.problem = problem;
  }
}

/** @param {string} path */
export function apiUrl(path) {
  return new URL(path, BASE);
}

/**
 * @param {string} method
 * @param {string} path Relative to /api/v1/.
 * @param {{ body?: unknown, token?: string, signal?: AbortSignal, keepalive?: boolean }} [options]
 *   A body goes as JSON, unless a form.
 * @returns {Promise<any>} Parsed JSON, or a File with the name that the server gave it.
 */
export async function call(method, path, { body, token, signal, keepalive } = {}) {
  const headers = new Headers();
  // An error is to be in the language of the page that shows it.
  headers.set("Accept-Language", language);
  if (token) headers.set("Authorization", `Bearer ${token}`);
  const isForm = body instanceof FormData;
  if (body !== undefined && !isForm) headers.set("Content-Type", "application/json");
  let response;
  try {
    response = await fetch(apiUrl(path), {
      method,
      headers,
      signal,
      keepalive,
      body: isForm ? body : JSON.stringify(body),
    });
  } catch {
    throw new ApiError(_("The server cannot be reached."), 0);
  }
  if (!response.ok) {
    const problem = await response.json().catch(() => ({}));
    throw new ApiError(
      problem.detail ?? _("The server answered {status}.", { status: response.status }),
      response.status,
      problem,
    );
  }
  const type = response.headers.get("Content-Type") ?? "";
  if (type.includes("json")) return response.json();
  const name = response.headers.get("Content-Disposition")?.match(/filename="(.*?)"/)?.[1];
  const content = await response.blob().catch(() => {
    throw new ApiError(_("The download was cut short."), 0);
  });
  return new File([content], name ?? "", { type });
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
