/** Sends the pointer: as a position where the guest takes one, else as movement under lock. */

import { Touch } from "./touch.js";

const WHEEL_UP = 8;
const WHEEL_DOWN = 16;
const WHEEL_STEP = 50;

export class Pointer {
  #canvas;
  #cursor;
  #send;
  #absolute = true;
  #buttons = 0;
  #wheel = 0;
  #lockRefused = false;
  /** The parts of a pixel that scaling has left over. */
  #rest = { x: 0, y: 0 };
  #last = { x: 0, y: 0 };

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {import("./cursor.js").Cursor} cursor
   * @param {(message: object) => void} send
   */
  constructor(canvas, cursor, send) {
    this.#cursor = cursor;
    this.#canvas = canvas;
    this.#send = send;
    new Touch(canvas, send, {
      isAbsolute: () => this.#absolute,
      message: (from, to) => this.#aim(to, { x: to.x - from.x, y: to.y - from.y }),
    });
    canvas.addEventListener("pointerdown", (event) => this.#down(event));
    canvas.addEventListener("pointermove", (event) => this.#follow(event));
    canvas.addEventListener("pointerup", (event) => this.#follow(event));
    canvas.addEventListener("pointerleave", (event) => this.#leave(event));
    canvas.addEventListener("pointercancel", () => this.#setButtons(0));
    canvas.addEventListener("blur", () => this.#setButtons(0));
    canvas.addEventListener("wheel", (event) => this.#turnWheel(event), { passive: false });
    canvas.addEventListener("contextmenu", (event) => event.preventDefault());
    document.addEventListener("pointerlockerror", () => {
      this.#lockRefused = true;
    });
  }

  get locked() {
    return document.pointerLockElement === this.#canvas;
  }

  /** @param {boolean} absolute */
  set absolute(absolute) {
    this.#absolute = absolute;
    if (absolute) this.unlock();
  }

  unlock() {
    if (this.locked) document.exitPointerLock();
  }

  /** @param {PointerEvent} event */
  #down(event) {
    this.#canvas.focus({ preventScroll: true });
    if (event.pointerType === "touch") {
      this.#cursor.mouse = null;
      return;
    }
    this.#last = { x: event.clientX, y: event.clientY };
    if (this.#needsLock(event)) {
      // Older browsers return nothing; a refusal also arrives as pointerlockerror.
      this.#canvas.requestPointerLock()?.catch(() => {});
      if (!this.#lockRefused) return;
    } else if (!this.locked) {
      this.#canvas.setPointerCapture(event.pointerId);
    }
    this.#follow(event);
  }

  /** @param {PointerEvent} event */
  #needsLock(event) {
    const canLock = event.pointerType === "mouse" && "requestPointerLock" in this.#canvas;
    return !this.#absolute && !this.locked && canLock;
  }

  /** @param {PointerEvent} event */
  #follow(event) {
    if (event.pointerType === "touch" || (this.#needsLock(event) && !this.#lockRefused)) return;
    const at = { x: event.clientX, y: event.clientY };
    const moved =
      event.pointerType === "mouse"
        ? { x: event.movementX, y: event.movementY }
        : { x: at.x - this.#last.x, y: at.y - this.#last.y };
    const message = this.#aim(at, moved);
    if (message) this.#send(message);
    this.#last = at;
    // A pen has no cursor of its own on every system.
    this.#cursor.mouse = event.pointerType === "mouse" ? new DOMPoint(at.x, at.y) : null;
    // The browser's order is left, right, middle; the stream's is left, middle, right.
    const { buttons } = event;
    this.#setButtons((buttons & 1) | ((buttons & 2) << 1) | ((buttons & 4) >> 1));
  }

  /** A quick mouse was last seen well inside the picture. @param {PointerEvent} event */
  #leave({ pointerType, clientX: x, clientY: y, relatedTarget }) {
    this.#cursor.mouse = null;
    if (pointerType !== "mouse" || !this.#absolute) return;
    const box = this.#canvas.getBoundingClientRect();
    // Of a mouse that has left the window, a browser may give only its last place in it.
    const message = this.#aim(relatedTarget ? { x, y } : outside(box, { x, y }), { x: 0, y: 0 });
    if (message) this.#send(message);
  }

  /**
   * What takes the guest's pointer there, or that far.
   * @param {import("./touch.js").Spot} at @param {import("./touch.js").Spot} moved
   */
  #aim(at, moved) {
    const box = this.#canvas.getBoundingClientRect();
    const scale = { x: this.#canvas.width / box.width, y: this.#canvas.height / box.height };
    if (this.#absolute) {
      const x = Math.floor((at.x - box.left) * scale.x);
      const y = Math.floor((at.y - box.top) * scale.y);
      return { type: "point", x: bounded(x), y: bounded(y) };
    }
    const [x, y] = [this.#rest.x + moved.x * scale.x, this.#rest.y + moved.y * scale.y];
    const [dx, dy] = [Math.trunc(x), Math.trunc(y)];
    this.#rest = { x: x - dx, y: y - dy };
    return dx || dy ? { type: "move", dx: bounded(dx), dy: bounded(dy) } : null;
  }

  /** @param {number} mask */
  #setButtons(mask) {
    if (mask !== this.#buttons) this.#send({ type: "buttons", mask });
    this.#buttons = mask;
  }

  /** Only under lock: otherwise the wheel scrolls the page, as a visitor expects.
   * @param {WheelEvent} event */
  #turnWheel(event) {
    if (!this.locked && !document.fullscreenElement) return;
    event.preventDefault();
    this.#wheel += event.deltaMode ? Math.sign(event.deltaY) * WHEEL_STEP : event.deltaY;
    if (Math.abs(this.#wheel) < WHEEL_STEP) return;
    const held = this.#buttons;
    this.#setButtons(held | (this.#wheel < 0 ? WHEEL_UP : WHEEL_DOWN));
    this.#setButtons(held);
    this.#wheel = 0;
  }
}

/** The spot, or if it is in the box, the nearest on its edge.
 * @param {DOMRect} box @param {import("./touch.js").Spot} spot */
function outside({ left, right, top, bottom }, { x, y }) {
  const gaps = [x - left, right - x, y - top, bottom - y];
  const least = Math.min(...gaps);
  const edges = [
    { x: left, y },
    { x: right, y },
    { x, y: top },
    { x, y: bottom },
  ];
  return least < 0 ? { x, y } : edges[gaps.indexOf(least)];
}

/** @param {number} distance */
function bounded(distance) {
  return Math.max(-16384, Math.min(16384, distance));
}
