/** Sends each key's place and, unless keys go by position, its meaning on the visitor's keyboard. */

// The second half of Windows' AltGr follows the first this closely.
const ALT_GR_MS = 20;
// Linux pastes at a middle click.
const MIDDLE_CLICK_MS = 200;
const IS_MAC = navigator.userAgent.includes("Mac");
/** Only Chromium has it, and only over HTTPS.
 * @type {{ lock(): Promise<void>, unlock(): void } | undefined} */
const LOCK = Reflect.get(navigator, "keyboard");

export class Keyboard {
  /** @type {Set<string>} */
  #held = new Set();
  #controlAt = -Infinity;
  #middleClickAt = -Infinity;
  /** The guest's own clipboard is then the newer one. */
  #copiedInGuest = false;
  /** A shortcut for pasting, which is the guest's if no text comes. @type {KeyboardEvent | null} */
  #withheld = null;
  #send;
  #byPosition;

  /**
   * @param {HTMLElement} target
   * @param {(message: object) => void} send
   * @param {object} player
   * @param {() => void} player.leave On Shift+Escape, the way out for someone without a mouse.
   * @param {() => boolean} player.byPosition
   * @param {((text: string) => void) | null} player.paste
   */
  constructor(target, send, { leave, byPosition, paste }) {
    this.#send = send;
    this.#byPosition = byPosition;
    target.addEventListener("keydown", (event) => {
      this.#copiedInGuest ||= copies(event);
      if (paste && pastes(event) && !this.#copiedInGuest && !byPosition()) {
        if (event.repeat) event.preventDefault();
        else this.#withheld = event;
        return;
      }
      event.preventDefault();
      if (event.code === "Escape" && event.shiftKey) leave();
      else this.#keyDown(event);
    });
    target.addEventListener("keyup", (event) => {
      event.preventDefault();
      if (this.#withheld) this.#keyDown(this.#withheld);
      this.#withheld = null;
      this.#keyUp(event);
    });
    target.addEventListener("pointerup", ({ button, timeStamp }) => {
      if (button === 1) this.#middleClickAt = timeStamp;
    });
    document.addEventListener("paste", ({ clipboardData, timeStamp }) => {
      const text = clipboardData?.getData("text/plain");
      if (!paste || !text || document.activeElement !== target) return;
      if (timeStamp - this.#middleClickAt < MIDDLE_CLICK_MS) return;
      this.#releaseAll();
      paste(text);
    });
    target.addEventListener("blur", () => {
      this.#copiedInGuest = false;
      this.#releaseAll();
    });
    window.addEventListener("blur", () => this.#releaseAll());
    // With the lock, Esc, Alt+Tab and the browser's own shortcuts reach the guest.
    document.addEventListener("fullscreenchange", () => {
      if (document.fullscreenElement?.contains(target)) LOCK?.lock().catch(() => {});
      else LOCK?.unlock();
    });
  }

  static get locked() {
    return Boolean(LOCK && document.fullscreenElement);
  }

  /** @param {KeyboardEvent} event */
  #keyDown({ code, key, timeStamp, repeat }) {
    if (!code) return;
    // Windows reports AltGr as Control and then Alt, which a guest would take for a shortcut.
    if (code === "AltRight" && timeStamp - this.#controlAt < ALT_GR_MS) {
      this.#release("ControlLeft");
    }
    if (code === "ControlLeft") this.#controlAt = timeStamp;
    if (repeat && !this.#held.has(code)) return;
    this.#held.add(code);
    const keyboard = key === "Dead" ? { language: navigator.language, mac: IS_MAC } : {};
    const meaning = this.#byPosition() ? {} : { key, ...keyboard };
    this.#send({ type: "key", code, down: true, ...meaning });
    // A Mac reports Caps Lock as down while it is on.
    if (IS_MAC && code === "CapsLock") this.#release(code);
  }

  /** @param {KeyboardEvent} event */
  #keyUp(event) {
    if (IS_MAC && event.code === "CapsLock") this.#keyDown(event);
    // A Mac reports no release of a key that was pressed with Command.
    else if (IS_MAC && event.code.startsWith("Meta")) this.#releaseAll();
    else this.#release(event.code);
  }

  /** @param {string} code */
  #release(code) {
    if (this.#held.delete(code)) this.#send({ type: "key", code, down: false });
  }

  #releaseAll() {
    this.#withheld = null;
    for (const code of this.#held) this.#release(code);
  }
}

/** @param {KeyboardEvent} event @param {string} letter */
function isCommand({ key, ctrlKey, metaKey, altKey }, letter) {
  return (IS_MAC ? metaKey : ctrlKey) && !altKey && key.toLowerCase() === letter;
}

/** @param {KeyboardEvent} event */
function pastes(event) {
  return isCommand(event, "v") || (event.key === "Insert" && event.shiftKey);
}

/** @param {KeyboardEvent} event */
function copies(event) {
  const older = event.ctrlKey ? event.key === "Insert" : event.shiftKey && event.key === "Delete";
  return isCommand(event, "c") || isCommand(event, "x") || older;
}
