/** Plays the stream's sound. */

import { SOUND_RATE } from "./decoders.js";
import { JitterBuffer } from "./jitter-buffer.js";
import { openOutput } from "./outputs.js";
import { Splicer } from "./splicer.js";

// So few samples more or less in a piece cannot be heard.
const STRETCH = 2;
const SOUNDING_SECONDS = 3;
// Asking Firefox what is being heard can deadlock the tab with its sound thread.
const HAS_OUTPUT_CLOCK = !navigator.userAgent.includes("Firefox/");

export class Speaker {
  // The shortest buffer that the device has. "interactive" is 25 ms more in Chromium.
  #context = new AudioContext({ sampleRate: SOUND_RATE, latencyHint: 0 });
  #volume = new GainNode(this.#context);
  /** @type {Splicer | null} */
  #splicer = null;
  #buffer = new JitterBuffer();

  /** @param {() => void} onChange Called when the browser starts or stops allowing sound. */
  constructor(onChange) {
    this.#volume.connect(this.#context.destination);
    this.#context.onstatechange = onChange;
    this.opened = openOutput(this.#volume).then((output) => {
      this.#splicer = new Splicer(output);
    });
  }

  /** Browsers keep a page silent until it has been clicked or typed in. */
  get blocked() {
    return this.#context.state !== "running";
  }

  unblock() {
    if (this.blocked) this.#context.resume().catch(() => {});
  }

  get muted() {
    return this.#volume.gain.value === 0;
  }

  set muted(muted) {
    this.#volume.gain.value = muted ? 0 : 1;
  }

  /** Each socket has a clock of its own. */
  forgetTime() {
    this.#buffer = new JitterBuffer();
  }

  /**
   * Milliseconds until the sound of this time on the stream leaves the loudspeaker.
   * Null where there is none to wait for.
   * @param {number} atMs
   */
  untilHeard(atMs) {
    const at = atMs / 1000;
    if (this.muted || at - this.#buffer.endsAt > SOUNDING_SECONDS) return null;
    const { contextTime, performanceTime } = HAS_OUTPUT_CLOCK
      ? this.#context.getOutputTimestamp()
      : { contextTime: this.#context.currentTime, performanceTime: performance.now() };
    if (this.blocked || !contextTime || !performanceTime) return null;
    return (at + this.#buffer.offset - contextTime) * 1000 + performanceTime - performance.now();
  }

  /** @param {number} lagMs How long before its sound is heard a picture was ready. */
  allowForPicture(lagMs) {
    this.#buffer.allowForPicture(this.#context.currentTime, lagMs / 1000);
  }

  /**
   * @param {number} atMs @param {number} rate @param {Float32Array[]} planes
   * @returns {boolean} False where it came so late that the sound dropped out.
   */
  play(atMs, rate, planes) {
    if (this.blocked || !this.#splicer) {
      this.forgetTime();
      return true;
    }
    const [at, seconds, buffer] = [atMs / 1000, planes[0].length / rate, this.#buffer];
    const follows = Math.abs(at - buffer.endsAt) < 0.002;
    const stretch = STRETCH * buffer.place(this.#context.currentTime, at, seconds);
    const due = Math.round((at + buffer.offset) * SOUND_RATE);
    buffer.offset += stretch / SOUND_RATE;
    const now = Math.round(this.#context.currentTime * SOUND_RATE);
    const length = Math.round(seconds * SOUND_RATE) + stretch;
    return this.#splicer.add(now, due, length, planes) || !follows;
  }
}
