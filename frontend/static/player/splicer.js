/**
 * Joins pieces of sound end to end. Each repeats its last wave until the next takes over, which
 * conceals a short gap even while the page is busy. Times are in whole samples, because a buffer
 * that starts between two of them clicks.
 */

import { SOUND_RATE } from "./decoders.js";
import { LONGEST_CONCEALED } from "./jitter-buffer.js";

const CONCEALED = Math.round(LONGEST_CONCEALED * SOUND_RATE);
const [SHORTEST_WAVE, LONGEST_WAVE] = [240, 960];
const [COMPARED, COMPARED_EVERY] = [256, 8];
const SEAM_WEIGHT = 64;
const HISTORY = LONGEST_WAVE + COMPARED;
const CROSSFADE = 64;
const ROUNDING = 2;

/** How far back the end of these samples is most like itself. @param {Float32Array[]} planes */
function lastWave([left, right]) {
  /** @param {number} i @param {number} wave */
  const difference = (i, wave) =>
    (left[i] - left[i - wave]) ** 2 + (right[i] - right[i - wave]) ** 2;
  let [best, least] = [LONGEST_WAVE, Infinity];
  for (let wave = LONGEST_WAVE; wave >= SHORTEST_WAVE; wave--) {
    // A step where the repetition begins would click.
    let error = SEAM_WEIGHT * difference(left.length - 1, wave);
    for (let i = left.length - 1; i >= left.length - COMPARED; i -= COMPARED_EVERY) {
      error += difference(i, wave);
      if (error >= least) break;
    }
    if (error < least) [best, least] = [wave, error];
  }
  return best;
}

/** @param {Float32Array} plane @param {number} length */
function resampled(plane, length) {
  if (length === plane.length) return plane;
  const step = (plane.length - 1) / (length - 1);
  return new Float32Array(length).map((_, i) => {
    const [before, part] = [Math.floor(i * step), (i * step) % 1];
    return plane[before] * (1 - part) + (plane[before + 1] ?? plane[before]) * part;
  });
}

export class Splicer {
  #output;
  /** @type {import("./outputs.js").Piece | null} */
  #last = null;

  /** @param {import("./outputs.js").Output} output */
  constructor(output) {
    this.#output = output;
  }

  /**
   * Whatever of it is already past, or overlaps the sound before, is left out.
   * @param {number} now @param {number} due @param {number} length @param {Float32Array[]} sound
   * @returns {boolean} Whether it follows that sound with no silence between.
   */
  add(now, due, length, sound) {
    const ended = this.#last?.end ?? -Infinity;
    const first = Math.abs(due - ended) <= ROUNDING ? ended : due;
    const start = Math.max(first, ended, now);
    if (start + CROSSFADE > first + length) return true;
    const gap = start - ended;
    const last = gap <= CONCEALED ? this.#last : null;
    const planes = [sound[0], sound[1] ?? sound[0]].map((given, channel) => {
      const plane = new Float32Array(HISTORY + first + length - start);
      plane.set(resampled(given, length).subarray(start - first), HISTORY);
      if (!last) return plane;
      const before = last.planes[channel];
      const fading = first === ended && !gap ? 0 : CROSSFADE;
      // What was played up to here, and would be from here on.
      for (let i = 0; i < HISTORY + fading; i++) {
        const past = i - HISTORY + gap;
        const played = before[before.length + (past < 0 ? past : (past % last.wave) - last.wave)];
        plane[i] += (played - plane[i]) * (i < HISTORY ? 1 : 1 - (i - HISTORY) / CROSSFADE);
      }
      return plane;
    });
    const [end, wave] = [first + length, lastWave(planes)];
    this.#last = { start, end, stop: end + CONCEALED, wave, planes };
    this.#output(this.#last);
    return last !== null;
  }
}
