/** Sound off, the CRT look and keys by position. The browser remembers them, except at a kiosk. */

import { part } from "../lib/dom.js";
import { _ } from "../lib/gettext.js";
import { Stored } from "./storage.js";

/** @typedef {{ muted: boolean, crt: boolean, byPosition: boolean }} Choices */

const DEFAULTS = { muted: false, crt: false, byPosition: false };

export class Preferences {
  #player;
  /** @type {Stored<Choices> | null} */
  #stored;
  #choices = DEFAULTS;

  /** @param {HTMLElement} player @param {boolean} remembered */
  constructor(player, remembered) {
    this.#player = player;
    this.#stored = remembered ? new Stored("localStorage", "player") : null;
    this.reset();
  }

  get muted() {
    return this.#choices.muted;
  }

  get byPosition() {
    return this.#choices.byPosition;
  }

  /** @param {keyof Choices} name */
  toggle(name) {
    this.#show({ ...this.#choices, [name]: !this.#choices[name] });
    if (this.#stored) this.#stored.value = this.#choices;
  }

  /** Back to what is remembered. */
  reset() {
    this.#show({ ...DEFAULTS, ...this.#stored?.value });
  }

  /** @param {Choices} choices */
  #show(choices) {
    this.#choices = choices;
    const { muted, crt, byPosition } = choices;
    this.#player.classList.toggle("crt", crt);
    part(this.#player, 'button[name="crt"]', HTMLElement).ariaChecked = String(crt);
    part(this.#player, 'button[name="by-position"]', HTMLElement).ariaChecked = String(byPosition);
    part(this.#player, 'button[name="mute"]', HTMLElement).textContent = muted
      ? _("Unmute")
      : _("Mute");
  }
}
