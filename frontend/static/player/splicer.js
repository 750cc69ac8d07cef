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
const HISTORY = LONGEST_WAVE + COMPARED;
const CROSSFADE = 64;
const ROUNDING = 2;

/** How far back the end of these samples is most like itself. @param {Float32Array[]} planes */
function lastWave([left, right]) {
  let [best, least] = [LONGEST_WAVE, Infinity];
  for (let wave = LONGEST_WAVE; wave >= SHORTEST_WAVE; wave--) {
    let error = 0;
    for (let i = left.length - 1; i >= left.length - COMPARED; i -= COMPARED_EVERY) {
      error += (left[i] - left[i - wave]) ** 2 + (right[i] - right[i - wave]) ** 2;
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
  /** @type {{ source: AudioBufferSourceNode, planes: Float32Array[], wave: number } | null} */
  #last = null;
  #end = -Infinity;

  /** @param {AudioNode} output */
  constructor(output) {
    this.#output = output;
  }

  /**
   * Whatever of it is already past, or overlaps the sound before, is left out.
   * @param {number} due @param {number} length @param {Float32Array[]} sound
   * @returns {boolean} Whether it follows that sound with no silence between.
   */
  add(due, length, sound) {
    const { context } = this.#output;
    const first = Math.abs(due - this.#end) <= ROUNDING ? this.#end : due;
    const start = Math.max(first, this.#end, Math.round(context.currentTime * SOUND_RATE));
    if (start + CROSSFADE > first + length) return true;
    const gap = start - this.#end;
    const last = gap <= CONCEALED ? this.#last : null;
    const planes = [sound[0], sound[1] ?? sound[0]].map((given, channel) => {
      const plane = new Float32Array(HISTORY + first + length - start);
      plane.set(resampled(given, length).subarray(start - first), HISTORY);
      if (!last) return plane;
      const before = last.planes[channel];
      const fading = first === this.#end && !gap ? 0 : CROSSFADE;
      // What was played up to here, and would be from here on.
      for (let i = 0; i < HISTORY + fading; i++) {
        const past = i - HISTORY + gap;
        const played = before[before.length + (past < 0 ? past : (past % last.wave) - last.wave)];
        plane[i] += (played - plane[i]) * (i < HISTORY ? 1 : 1 - (i - HISTORY) / CROSSFADE);
      }
      return plane;
    });
    this.#end = first + length;
    this.#start(start, planes);
    // Only now, since the page may be held up between the two while the sound plays on.
    last?.source.stop(start / SOUND_RATE);
    return last !== null;
  }

  /** @param {number} start @param {Float32Array[]} planes */
  #start(start, planes) {
    const [{ length }, wave] = [planes[0], lastWave(planes)];
    const buffer = new AudioBuffer({ length, numberOfChannels: 2, sampleRate: SOUND_RATE });
    for (const [channel, plane] of planes.entries()) buffer.getChannelData(channel).set(plane);
    const source = new AudioBufferSourceNode(this.#output.context, {
      buffer,
      loop: true,
      loopStart: (length - wave) / SOUND_RATE,
      loopEnd: buffer.duration,
    });
    source.connect(this.#output);
    source.start(start / SOUND_RATE, HISTORY / SOUND_RATE);
    source.stop((this.#end + CONCEALED) / SOUND_RATE);
    this.#last = { source, planes, wave };
  }
}
