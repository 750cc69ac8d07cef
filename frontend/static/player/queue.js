/** Getting a session: at once, or by way of the queue when no place or seat is free. */

import { ApiError, call } from "../lib/api.js";
import { _ } from "../lib/gettext.js";
import { Stored } from "./storage.js";

const RETRY_MS = 3000;
const NO_ANSWER = [0, 502, 503, 504];

/**
 * @typedef {{ ticket: string, place: number, waits_for: "place" | "seat" | null }} Standing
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
  if (ticket) giveUp(ticket);
  forget();
}

/** @param {string} ticket */
function giveUp(ticket) {
  call("DELETE", `queue/${ticket}`, { keepalive: true }).catch(() => {});
}

function forget() {
  ticket = undefined;
  kept.value = null;
}

/**
 * A tab that changes its mind sends its ticket along, and the server says whether it still counts.
 * @param {Wish} wish
 * @param {(standing: Standing) => void} show Its place is 0 when the turn has come.
 * @param {AbortSignal} signal
 * @returns {Promise<import("./connection.js").Ticket>}
 */
export async function getSession(wish, show, signal) {
  for (;;) {
    try {
      const body = { ...JSON.parse(wish.subject), ...wish.more, ticket, wait: true };
      const { id, token } = await call("POST", "sessions", { body });
      forget();
      return { id, token };
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const { queue, shutdown } = error.problem;
      if (queue && signal.aborted) {
        if (queue.ticket !== ticket) giveUp(queue.ticket);
      } else if (queue) {
        ticket = String(queue.ticket);
        kept.value = { ...wish, ticket };
        show(queue);
      } else if (shutdown && ticket) {
        // Another gateway of the site may take the next request.
        await pause();
      } else {
        throw error;
      }
      await waitForTurn(queue?.place, show, signal);
    }
  }
}

/**
 * Also returns when the ticket is lost.
 * @param {number | undefined} place
 * @param {(standing: Standing) => void} show
 * @param {AbortSignal} signal
 */
async function waitForTurn(place, show, signal) {
  signal.throwIfAborted();
  while (ticket && place !== 0) {
    try {
      const answer = await call("GET", `queue/${ticket}${place ? `?place=${place}` : ""}`, {
        signal,
      });
      show(answer);
      place = answer.place;
    } catch (error) {
      signal.throwIfAborted();
      if (!(error instanceof ApiError)) throw error;
      if (error.problem.shutdown) throw new Error(closedMessage());
      // The computer slept or the server restarted, and the visitor is still here.
      if (error.status === 404) forget();
      else if (NO_ANSWER.includes(error.status)) await pause();
      else throw error;
    }
  }
}

function pause() {
  return new Promise((resolve) => setTimeout(resolve, RETRY_MS));
}

function closedMessage() {
  return _(
    "The server is shutting down, so the queue has closed. Please come back a little later.",
  );
}

/** @param {Standing} standing */
export function waitingMessage({ place, waits_for }) {
  const why =
    waits_for === "seat"
      ? _(
          "This work's system is licensed for only so many visitors at once, and every seat is taken.",
        )
      : _("Every place is taken.");
  const where =
    place === 1 ? _("You are next.") : _("You are number {place} in the queue.", { place });
  const then = _("Keep this page open and the work will start by itself.");
  return `${why} ${where} ${then}`;
}
