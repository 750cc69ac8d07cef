/** The session that this tab is in, kept across a reload. */

import { call } from "../lib/api.js";
import { Stored } from "./storage.js";

/** @typedef {import("./connection.js").Ticket} Ticket */

/** @type {Stored<Ticket & { subject: string, owner: string | undefined }>} */
export const keptTicket = new Stored("sessionStorage", "session");

/** @param {Ticket} ticket Its session may well have ended by itself. */
export async function stopSession({ id, token }) {
  await call("DELETE", `sessions/${id}`, { token, keepalive: true }).catch(() => {});
}
