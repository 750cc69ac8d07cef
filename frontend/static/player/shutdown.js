/** The warning that the server will stop, with the time that is left. */

import { part } from "../lib/dom.js";
import { _ } from "../lib/gettext.js";

/** Screen readers hear it when it comes, and again with these many seconds left. */
const REMINDERS = [300, 60, 15];

export class ShutdownWarning {
  #shown;
  #spoken;
  #endsAt = Infinity;
  #advice = "";
  #remindersLeft = -1;
  /** @type {ReturnType<typeof setInterval> | undefined} */
  #clock;

  /** @param {HTMLElement} player */
  constructor(player) {
    this.#shown = part(player, ".shutdown", HTMLElement);
    this.#spoken = part(player, ".shutdown-spoken", HTMLElement);
  }

  get isOverdue() {
    return Date.now() >= this.#endsAt;
  }

  /** @param {number | null} seconds From now, since clocks differ. @param {string} [advice] */
  show(seconds, advice = "") {
    if (typeof seconds !== "number") {
      this.clear();
      return;
    }
    this.#endsAt = Date.now() + seconds * 1000;
    this.#advice = advice;
    this.#clock ??= setInterval(() => this.#tick(), 1000);
    this.#tick();
  }

  clear() {
    clearInterval(this.#clock);
    [this.#clock, this.#endsAt, this.#remindersLeft] = [undefined, Infinity, -1];
    this.#shown.hidden = true;
    this.#spoken.textContent = "";
  }

  #tick() {
    const seconds = Math.max((this.#endsAt - Date.now()) / 1000, 0);
    const when = fromNow(seconds);
    // Translators: {when} is such as "in 5 minutes" or "now".
    const warning = _("The server is shutting down, so this session ends {when}.", { when });
    part(this.#shown, "strong", HTMLElement).textContent = warning;
    part(this.#shown, "span", HTMLElement).textContent = this.#advice;
    this.#shown.hidden = false;
    const left = REMINDERS.filter((reminder) => reminder < seconds - 1).length;
    if (left !== this.#remindersLeft) this.#spoken.textContent = `${warning} ${this.#advice}`;
    this.#remindersLeft = left;
  }
}

/** In coarse steps, so that it does not tick away beside the work. @param {number} seconds */
function fromNow(seconds) {
  const words = new Intl.RelativeTimeFormat(document.documentElement.lang || "en", {
    numeric: "auto",
  });
  if (seconds > 5400) return words.format(Math.round(seconds / 3600), "hour");
  if (seconds > 55) return words.format(Math.round(seconds / 60), "minute");
  return words.format(Math.ceil(seconds / 5) * 5, "second");
}

/**
 * How the player can keep what they have done, if at all.
 * @param {import("./connection.js").Status} status
 * @param {(name: string) => boolean} offers Whether the More menu has this button.
 */
export function adviceFor(status, offers) {
  if (!status.has_writable_disk) return "";
  if (status.keeps_changes) {
    return _("Save your work now. What is saved on the computer's disks will be kept.");
  }
  if (offers("keep")) {
    return _("To go on later, save your work and choose “Keep my changes” under “More”.");
  }
  if (offers("download-files")) {
    return _("To keep files that you have saved, choose “Download files” under “More”.");
  }
  return "";
}
