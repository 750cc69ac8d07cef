/** Results and errors, shown over the picture for a while and read out by screen readers. */

import { messageOf } from "../lib/api.js";

const LEAST_MS = 5000;
const MS_A_LETTER = 70;

export class Announcer {
  #element;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;

  /** @param {HTMLElement} element */
  constructor(element) {
    this.#element = element;
    element.addEventListener("click", () => this.hold(""));
  }

  /** @param {string} text Stays until the next. */
  hold(text) {
    clearTimeout(this.#timer);
    this.#element.textContent = text;
    this.#element.classList.remove("problem");
  }

  /** @param {string} text */
  say(text) {
    this.hold(text);
    this.#timer = setTimeout(() => this.hold(""), LEAST_MS + MS_A_LETTER * text.length);
  }

  /** @param {() => unknown} action If it gives text, that is its result. */
  async attempt(action) {
    try {
      const result = await action();
      if (typeof result === "string") this.say(result);
    } catch (error) {
      this.say(messageOf(error));
      this.#element.classList.add("problem");
    }
  }
}
