/** The two ways in which a browser can play pieces of sound, each at its time. */

import { SOUND_RATE } from "./decoders.js";

/**
 * Times are in samples. From `end` on, it repeats its last wave until the next piece starts.
 * @typedef {object} Piece
 * @property {number} start
 * @property {number} end
 * @property {number} stop When it falls silent if none does.
 * @property {number} wave
 * @property {Float32Array[]} planes They finish at `end`, and begin before `start`.
 * @typedef {(piece: Piece) => void} Output
 */

/** @param {AudioNode} destination @returns {Promise<Output>} */
export function openOutput(destination) {
  // A page that came over plain HTTP has no worklets.
  return worklet(destination).catch(() => scheduledBuffers(destination));
}

/** @param {AudioNode} destination @returns {Promise<Output>} */
async function worklet(destination) {
  const { context } = destination;
  await context.audioWorklet.addModule(new URL("output-worklet.js", import.meta.url));
  const node = new AudioWorkletNode(context, "pieces", {
    numberOfInputs: 0,
    outputChannelCount: [2],
  });
  node.connect(destination);
  return (piece) => node.port.postMessage(piece);
}

/**
 * Second best, since Chromium drops 3 ms of a source that it renders during a call to `stop`.
 * @param {AudioNode} destination @returns {Output}
 */
function scheduledBuffers(destination) {
  /** @type {AudioBufferSourceNode | undefined} */
  let last;
  return ({ start, end, stop, wave, planes }) => {
    const [{ length }] = planes;
    const buffer = new AudioBuffer({ length, numberOfChannels: 2, sampleRate: SOUND_RATE });
    for (const [channel, plane] of planes.entries()) buffer.getChannelData(channel).set(plane);
    const source = new AudioBufferSourceNode(destination.context, {
      buffer,
      loop: true,
      loopStart: (length - wave) / SOUND_RATE,
      loopEnd: buffer.duration,
    });
    source.connect(destination);
    source.start(start / SOUND_RATE, (length + start - end) / SOUND_RATE);
    source.stop(stop / SOUND_RATE);
    // Only now, since the page may be held up between the two while the sound plays on.
    last?.stop(start / SOUND_RATE);
    last = source;
  };
}
