/** Getting a session: at once, or by way of the queue when the site is full. */

import { ApiError, call } from "../lib/api.js";
import { Stored } from "./storage.js";

const RETRY_MS = 3000;
const NO_ANSWER = [0, 502, 503, 504];

/**
 * @typedef {{ subject: string, more: object }} Wish
 * @type {Stored<Wish & { ticket: string }>}
 */
const kept = new Stored("sessionStorage", "queue");
let ticket = kept.value?.ticket;

/**
 * What this tab was waiting for before a reload, if it still has its place.
 * @param {string} subject
 */
export async function awaited(subject) {
  const wish = kept.value;
  if (wish?.subject !== subject) return null;
  const place = await call("GET", `queue/${wish.ticket}`).catch(() => null);
  return place && wish.more;
}

export function leaveQueue() {
  if (ticket) call("DELETE", `queue/${ticket}`, { keepalive: true }).catch(() => {});
  forget();
}

function forget() {
  ticket = undefined;
  kept.value = null;
}

/**
 * A place in the queue is good for any work, so a tab that changes its mind keeps it.
 * @param {Wish} wish
 * @param {(place: number) => void} show Is given 0 when the turn has come.
 * @param {AbortSignal} signal
 * @returns {Promise<import("./connection.js").Ticket>}
 */
export async function getSession(wish, show, signal) {
  for (;;) {
    try {
      const body = { ...JSON.parse(wish.subject), ...wish.more, ticket };
      const { id, token } = await call("POST", "sessions", { body });
      forget();
      return { id, token };
    } catch (error) {
      if (!(error instanceof ApiError && error.full)) throw error;
    }
    await waitForTurn(wish, show, signal);
  }
}

/** @param {Wish} wish @param {(place: number) => void} show @param {AbortSignal} signal */
async function waitForTurn(wish, show, signal) {
  /** @type {number | undefined} */
  let place;
  while (place !== 0) {
    signal.throwIfAborted();
    ticket ??= String((await call("POST", "queue")).ticket);
    kept.value = { ...wish, ticket };
    try {
      const answer = await call("GET", `queue/${ticket}${place ? `?place=${place}` : ""}`, {
        signal,
      });
      if (answer.place !== place) show(answer.place);
      place = answer.place;
    } catch (error) {
      signal.throwIfAborted();
      if (!(error instanceof ApiError)) throw error;
      // The computer slept or the server restarted, and the visitor is still here.
      if (error.status === 404) [ticket, place] = [undefined, undefined];
      else if (NO_ANSWER.includes(error.status)) await new Promise((r) => setTimeout(r, RETRY_MS));
      else throw error;
    }
  }
}

/** @param {number} place */
export function waitingMessage(place) {
  const where = place === 1 ? "You are next" : `You are number ${place} in the queue`;
  return `Every place is taken. ${where}. Keep this page open and the work will start by itself.`;
}
