/** What the forms of a run and of a report share. */

import { Player } from "../../player/player.js";

/** @param {FormData} data */
export function failuresIn(data) {
  return data
    .getAll("failure")
    .map((aspect) => ({ aspect, severity: data.get(`severity-${aspect}`) || "minor" }));
}

/** Looked up each time, since a page may replace its player or have none. */
export function currentPlayer() {
  const player = document.querySelector("eaas-player");
  return player instanceof Player ? player : null;
}
