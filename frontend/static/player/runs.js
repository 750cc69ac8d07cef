/** The encoding `runs`, as docs/reference/stream.md describes it. */

/** @typedef {import("./wire.js").Region} Region */

const OPAQUE = 0xff000000;

/** @param {import("./wire.js").Bytes} data */
async function inflate(data) {
  const stream = new DecompressionStream("deflate");
  const writer = stream.writable.getWriter();
  // A fault shows where the stream is read.
  Promise.all([writer.write(data), writer.close()]).catch(() => {});
  const reader = stream.readable.getReader();
  const chunks = [];
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    chunks.push(read.value);
  }
  const whole = new Uint8Array(chunks.reduce((length, chunk) => length + chunk.length, 0));
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk, offset);
    offset += chunk.length;
  }
  return whole;
}

/** Fresh memory takes longer to touch than a picture takes to draw. */
let scratch = new ArrayBuffer(0);

export class Runs {
  #region;
  #bytes;

  /** @param {Region} region */
  static async decode(region) {
    return new Runs(region, await inflate(region.data));
  }

  /** @param {Region} region @param {import("./wire.js").Bytes} bytes */
  constructor(region, bytes) {
    this.#region = region;
    this.#bytes = bytes;
  }

  /** @param {CanvasRenderingContext2D} context */
  draw(context) {
    const [{ x, y, width, height }, bytes] = [this.#region, this.#bytes];
    const count = (bytes.length - height) / 6;
    const colours = new Uint32Array(bytes.buffer, 0, count);
    const lengths = new Uint16Array(bytes.buffer, 4 * count, count);
    if (scratch.byteLength < 4 * width * height) scratch = new ArrayBuffer(4 * width * height);
    const pixels = new Uint32Array(scratch, 0, width * height);
    let run = 0;
    for (let row = 0, at = 0; row < height; at = ++row * width) {
      const [end, isNew] = [at + width, bytes[6 * count + row]];
      if (!isNew) pixels.copyWithin(at, at - width, at);
      for (; isNew && at < end && run < count; at += lengths[run++]) {
        const rgb = colours[run];
        const rgba = OPAQUE | ((rgb & 255) << 16) | (rgb & 0xff00) | (rgb >> 16);
        pixels.fill(rgba, at, at + lengths[run]);
      }
    }
    const channels = new Uint8ClampedArray(scratch, 0, pixels.byteLength);
    context.putImageData(new ImageData(channels, width, height), x, y);
  }
}
