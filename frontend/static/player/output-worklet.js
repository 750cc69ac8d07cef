/** Plays pieces of sound on the browser's audio thread, which waits for nothing on the page. */

/** @typedef {import("./outputs.js").Piece} Piece */

/**
 * @type {{
 *   AudioWorkletProcessor: new () => { port: MessagePort },
 *   registerProcessor: (name: string, processor: unknown) => void,
 *   currentFrame: number,
 * }}
 */
const scope = /** @type {any} */ (globalThis);
const CROSSFADE = 64;

/** @param {Piece | undefined} piece @param {number} channel @param {number} now */
function sample(piece, channel, now) {
  if (!piece || now >= piece.stop) return 0;
  const [plane, past] = [piece.planes[channel], now - piece.end];
  return plane[plane.length + (past < 0 ? past : (past % piece.wave) - piece.wave)];
}

class Pieces extends scope.AudioWorkletProcessor {
  /** @type {Piece[]} */
  #waiting = [];
  /** @type {Piece | undefined} */
  #playing;
  /** @type {Piece | undefined} */
  #fading;
  #fadeLeft = 0;
  #now = 0;

  constructor() {
    super();
    this.port.onmessage = ({ data }) => this.#waiting.push(data);
  }

  /** @param {unknown} _ @param {Float32Array[][]} outputs */
  process(_, [channels]) {
    // Chromium's clock stands still for a turn when the page is reading it.
    this.#now = Math.max(this.#now, scope.currentFrame);
    for (let i = 0; i < channels[0].length; i++) {
      const now = this.#now++;
      while (this.#waiting[0]?.start <= now) {
        // One that got here late no longer fits what is being played.
        if (this.#waiting[0].start < now && !this.#fadeLeft) {
          [this.#fading, this.#fadeLeft] = [this.#playing, CROSSFADE];
        }
        this.#playing = this.#waiting.shift();
      }
      const part = this.#fadeLeft && this.#fadeLeft-- / CROSSFADE;
      for (let channel = 0; channel < channels.length; channel++) {
        const faded = part && part * sample(this.#fading, channel, now);
        channels[channel][i] = (1 - part) * sample(this.#playing, channel, now) + faded;
      }
    }
    return true;
  }
}

scope.registerProcessor("pieces", Pieces);
