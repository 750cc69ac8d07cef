/** Each encoding of the stream, and which of them this browser has. */

import { Runs } from "./runs.js";

/**
 * @typedef {import("./wire.js").Region} Region
 * @typedef {ImageBitmap | VideoFrame | Runs} Decoded
 */

const VIDEO = new Map([
  ["h264", { codec: "avc1.4d0033", key: 3, delta: 4 }],
  ["h264-444", { codec: "avc1.f40033", key: 7, delta: 8 }],
  ["vp8", { codec: "vp8", key: 5, delta: 6 }],
]);
const STILLS = new Map([
  [1, "image/png"],
  [2, "image/jpeg"],
]);
const RUNS = 9;
const OPUS = { codec: "opus", sampleRate: 48000, numberOfChannels: 2 };
const [PCM, MU_LAW] = [1, 3];
const MU_LAW_LEVELS = Float32Array.from({ length: 256 }, (_, byte) => {
  const companded = (byte - 128) / 127;
  return (Math.sign(companded) * (256 ** Math.abs(companded) - 1)) / 255;
});
const STALLED_MS = 3000;

/** Those that a browser claimed to have and then failed at. */
const broken = new Set();

/** @param {string} codec @returns {VideoDecoderConfig} */
function videoConfig(codec) {
  return {
    codec,
    optimizeForLatency: true,
    // Some hardware decoders hold frames back, and these pictures are small.
    hardwareAcceleration: "prefer-software",
    colorSpace: {
      matrix: "smpte170m",
      primaries: "bt709",
      transfer: "iec61966-2-1",
      fullRange: false,
    },
  };
}

/** WebCodecs is absent from older browsers, and from every page that came over plain HTTP. */
export async function acceptedEncodings() {
  const names = ["jpeg", "mulaw", "short-sound"];
  if ("DecompressionStream" in window) names.push("runs");
  /** @param {string} name @param {Promise<{ supported?: boolean }>} answer */
  const consider = async (name, answer) => {
    if ((await answer.catch(() => null))?.supported && !broken.has(name)) names.push(name);
  };
  for (const [name, { codec }] of "VideoDecoder" in window ? VIDEO : []) {
    await consider(name, VideoDecoder.isConfigSupported(videoConfig(codec)));
  }
  if ("AudioDecoder" in window) await consider("opus", AudioDecoder.isConfigSupported(OPUS));
  return names;
}

export const SOUND_RATE = "AudioDecoder" in window ? OPUS.sampleRate : 44100;

/** @param {string} type @param {Region["data"]} data */
async function decodeStill(type, data) {
  const colorSpaceConversion = "none";
  if (typeof ImageDecoder === "undefined") {
    return createImageBitmap(new Blob([data], { type }), { colorSpaceConversion });
  }
  // A blob goes by way of another process, which takes longer than the decoding.
  const decoder = new ImageDecoder({ type, data, colorSpaceConversion });
  try {
    return (await decoder.decode()).image;
  } finally {
    decoder.close();
  }
}

/** For one region at a time. */
export class PictureDecoder {
  /** @type {VideoDecoder | null} */
  #video = null;
  /** @type {{ resolve: (frame: VideoFrame) => void, reject: (error: Error) => void } | null} */
  #waiting = null;
  #count = 0;
  /** The last encoding used. */
  name = "";

  /** @param {Region} region @returns {Promise<Decoded>} */
  async decode(region) {
    const { encoding, data } = region;
    if (encoding === RUNS) {
      this.name = "runs";
      return Runs.decode(region);
    }
    const type = STILLS.get(encoding);
    if (type) {
      this.name = type.slice(6);
      return decodeStill(type, data);
    }
    for (const [name, { codec, key, delta }] of VIDEO) {
      if (encoding !== key && encoding !== delta) continue;
      this.name = name;
      try {
        return await this.#decodeVideo(codec, encoding === key, data);
      } catch (error) {
        broken.add(name);
        throw error;
      }
    }
    throw new Error(`Unknown encoding ${encoding}`);
  }

  /** @param {string} codec @param {boolean} isKey @param {Uint8Array} data */
  #decodeVideo(codec, isKey, data) {
    if (isKey) {
      this.close();
      this.#video = new VideoDecoder({
        output: (frame) => this.#waiting?.resolve(frame),
        error: (error) => this.#waiting?.reject(error),
      });
      this.#video.configure(videoConfig(codec));
    }
    /** @type {Promise<VideoFrame>} */
    const decoded = new Promise((resolve, reject) => {
      this.#waiting = { resolve, reject };
      const type = isKey ? "key" : "delta";
      this.#video?.decode(new EncodedVideoChunk({ type, timestamp: this.#count++, data }));
    });
    const timer = setTimeout(() => this.#waiting?.reject(new Error("Stalled")), STALLED_MS);
    return decoded.finally(() => clearTimeout(timer));
  }

  close() {
    if (this.#video?.state === "configured") this.#video.close();
  }
}

export class SoundDecoder {
  /** @type {AudioDecoder | null} */
  #opus = null;
  /** A decoder makes up its own times after a gap, so ours wait here. @type {number[]} */
  #times = [];
  #count = 0;
  #output;
  #onBroken;

  /**
   * @param {(at: number, rate: number, channels: Float32Array[]) => void} output
   * @param {() => void} onBroken
   */
  constructor(output, onBroken) {
    this.#output = output;
    this.#onBroken = onBroken;
  }

  /** @param {import("./wire.js").Sound} sound */
  decode({ at, encoding, channels, rate, data }) {
    if (encoding === MU_LAW) {
      this.#output(at, rate, [Float32Array.from(data, (byte) => MU_LAW_LEVELS[byte])]);
    } else if (encoding === PCM) {
      const samples = new Int16Array(data.buffer, data.byteOffset);
      const planes = Array.from({ length: channels }, (_, channel) =>
        new Float32Array(samples.length / channels).map(
          (_, i) => samples[i * channels + channel] / 32768,
        ),
      );
      this.#output(at, rate, planes);
    } else {
      this.#opus ??= this.#openOpus();
      if (this.#opus.state !== "configured") return;
      this.#times.push(at);
      const timestamp = 10_000 * this.#count++;
      this.#opus.decode(new EncodedAudioChunk({ type: "key", timestamp, data }));
    }
  }

  #openOpus() {
    const decoder = new AudioDecoder({
      output: (audio) => {
        const planes = Array.from({ length: audio.numberOfChannels }, (_, planeIndex) => {
          const plane = new Float32Array(audio.numberOfFrames);
          audio.copyTo(plane, { planeIndex, format: "f32-planar" });
          return plane;
        });
        this.#output(this.#times.shift() ?? 0, audio.sampleRate, planes);
        audio.close();
      },
      error: () => {
        broken.add("opus");
        this.#onBroken();
      },
    });
    decoder.configure(OPUS);
    return decoder;
  }

  close() {
    if (this.#opus?.state === "configured") this.#opus.close();
  }
}
