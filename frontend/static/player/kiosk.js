/** Keeps an unattended player ready for the next visitor. */

import { part } from "../lib/dom.js";
import { _ } from "../lib/gettext.js";

const INPUT = ["pointerdown", "pointermove", "keydown", "wheel", "click"];
const LONGEST_WARNING_MS = 15_000;
const FIRST_RETRY_MS = 3000;
const LONGEST_RETRY_MS = 30_000;

export class Kiosk {
  #player;
  #warning;
  #idleMs;
  #retryMs = FIRST_RETRY_MS;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #clock;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #retry;

  /** @param {import("./player.js").Player} player @param {number} idleSeconds */
  constructor(player, idleSeconds) {
    this.#player = player;
    this.#warning = part(player, ".idle-warning", HTMLElement);
    // A timer takes no more than 31 bits, and fires at once beyond that.
    this.#idleMs = Math.min(idleSeconds * 1000, 2 ** 31 - 1);
    for (const type of INPUT) {
      document.addEventListener(type, () => this.#wind(), { capture: true, passive: true });
    }
    player.addEventListener("contextmenu", (event) => event.preventDefault());
    // The next visitor to this work must not find it as the last one left it.
    window.addEventListener("pagehide", () => player.stop());
    let state = player.dataset.state;
    player.addEventListener("statechange", () => {
      if (player.dataset.state !== "ended") clearTimeout(this.#retry);
      if (state === "starting" && player.dataset.state === "running") {
        this.#retryMs = FIRST_RETRY_MS;
        this.#wind();
      }
      state = player.dataset.state;
    });
    this.#wind();
  }

  /** Start again once the message has been read, and less often while starts keep failing. */
  recover() {
    clearTimeout(this.#retry);
    this.#retry = setTimeout(() => this.#player.start(), this.#retryMs);
    this.#retryMs = Math.min(this.#retryMs * 2, LONGEST_RETRY_MS);
  }

  /** A start that is under way is as fresh as can be, and may hold a place in the queue. */
  get #isStarting() {
    return ["starting", "waiting"].includes(this.#player.dataset.state ?? "");
  }

  #wind() {
    clearTimeout(this.#clock);
    this.#warning.textContent = "";
    const notice = Math.min(LONGEST_WARNING_MS, this.#idleMs / 2);
    this.#clock = setTimeout(() => {
      if (!this.#isStarting) {
        this.#warning.textContent = _(
          "Still there? Touch the screen or press a key, or this will soon start afresh.",
        );
      }
      this.#clock = setTimeout(() => this.#timeOut(), notice);
    }, this.#idleMs - notice);
  }

  #timeOut() {
    this.#wind();
    const idle = new Event("idle", { cancelable: true, bubbles: true });
    if (this.#player.dispatchEvent(idle) && !this.#isStarting) this.#player.startAfresh();
  }
}
