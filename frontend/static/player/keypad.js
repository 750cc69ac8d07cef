/** The on-screen keyboard, with a page of letters and a page of special keys. */

import { part } from "../lib/dom.js";
import { Strokes } from "./strokes.js";

export class Keypad {
  #player;
  #panel;
  #strokes;
  /** The key under each finger. @type {Map<number, HTMLButtonElement>} */
  #held = new Map();
  /** The key whose coming click a pointer has dealt with. @type {HTMLButtonElement | null} */
  #pointedAt = null;

  /** @param {HTMLElement} player @param {(message: object) => void} send */
  constructor(player, send) {
    this.#player = player;
    this.#panel = part(player, ".keypad", HTMLElement);
    this.#strokes = new Strokes(send);
    for (const key of this.#panel.querySelectorAll("button")) {
      key.addEventListener("pointerdown", (event) => this.#down(key, event));
      key.addEventListener("lostpointercapture", (event) => this.#up(event.pointerId));
      key.addEventListener("click", (event) => this.#click(key, event));
      key.addEventListener("keydown", (event) => this.#steer(key, event));
    }
    // The picture keeps the focus, and with it the real keyboard.
    for (const type of ["mousedown", "contextmenu"]) {
      this.#panel.addEventListener(type, (event) => event.preventDefault());
    }
  }

  get isOpen() {
    return !this.#panel.hidden;
  }

  /** @param {string} page "letters" or "special". @param {boolean} takeFocus */
  open(page, takeFocus) {
    this.#show(true);
    for (const row of this.#panel.querySelectorAll("[data-page]")) {
      row.toggleAttribute("hidden", row.getAttribute("data-page") !== page);
    }
    const [[first]] = this.#rows;
    this.#makeTabStop(first);
    if (takeFocus) first.focus();
    this.#panel.scrollIntoView({ block: "nearest" });
  }

  close() {
    for (const pointer of this.#held.keys()) this.#up(pointer);
    this.#releaseModifiers();
    if (this.#panel.matches(":focus-within")) {
      part(this.#player, 'button[name="more"]', HTMLElement).focus();
    }
    this.#show(false);
  }

  /** @param {boolean} shown */
  #show(shown) {
    this.#panel.hidden = !shown;
    part(this.#player, 'button[name="keyboard"]', HTMLElement).ariaExpanded = String(shown);
  }

  get #rows() {
    const rows = this.#panel.querySelectorAll(":scope > :not([hidden])");
    return [...rows].map((row) => [...row.querySelectorAll("button")]);
  }

  /** @param {HTMLButtonElement} key @param {PointerEvent} event */
  #down(key, { pointerId, button }) {
    if (button || !key.value) return;
    key.setPointerCapture(pointerId);
    this.#pointedAt = key;
    if (key.ariaPressed) return this.#toggle(key);
    this.#held.set(pointerId, key);
    return this.#press(key);
  }

  /** @param {number} pointer */
  #up(pointer) {
    const key = this.#held.get(pointer);
    this.#held.delete(pointer);
    if (key) this.#release(key);
  }

  /** @param {HTMLButtonElement} key @param {MouseEvent} event */
  #click(key, { detail }) {
    const dealtWith = detail && this.#pointedAt === key;
    this.#pointedAt = null;
    if (dealtWith) return;
    if (key.dataset.opens) {
      this.open(key.dataset.opens, !detail);
    } else if (!key.value) {
      this.close();
    } else if (key.ariaPressed) {
      this.#toggle(key);
    } else {
      this.#press(key);
      this.#release(key);
    }
  }

  /** @param {HTMLButtonElement} key */
  #press(key) {
    const shifted = this.#panel.querySelector('[value="ShiftLeft"][aria-pressed="true"]');
    const sign = key.dataset.signs?.[shifted ? 1 : 0];
    for (const code of key.value.split("+")) {
      this.#strokes.hold({ type: "key", code, down: true, key: sign });
    }
  }

  /** @param {HTMLButtonElement} key */
  #release(key) {
    for (const code of key.value.split("+").reverse()) {
      this.#strokes.send({ type: "key", code, down: false });
    }
    this.#releaseModifiers();
  }

  /** It goes down at once, so that it counts for a click too. @param {HTMLButtonElement} key */
  #toggle(key) {
    const down = key.ariaPressed !== "true";
    key.ariaPressed = String(down);
    this.#strokes.hold({ type: "key", code: key.value, down });
  }

  #releaseModifiers() {
    for (const key of this.#panel.querySelectorAll("button")) {
      if (key.ariaPressed === "true") this.#toggle(key);
    }
  }

  /** Tab passes the whole keyboard in one step. @param {HTMLButtonElement} stop */
  #makeTabStop(stop) {
    for (const key of this.#panel.querySelectorAll("button")) key.tabIndex = key === stop ? 0 : -1;
  }

  /** @param {HTMLButtonElement} key @param {KeyboardEvent} event */
  #steer(key, event) {
    if (event.key === "Escape") this.close();
    const steps = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };
    const step = new Map(Object.entries(steps)).get(event.key);
    if (!step) return;
    event.preventDefault();
    const rows = this.#rows;
    const from = rows.findIndex((row) => row.includes(key));
    const row = rows[from + step[0]] ?? rows[from];
    const across = ((rows[from].indexOf(key) + 0.5) * row.length) / rows[from].length;
    const next = row[Math.floor(across) + step[1]] ?? key;
    this.#makeTabStop(next);
    next.focus();
  }
}
