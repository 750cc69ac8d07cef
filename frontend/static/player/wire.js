/** The stream's binary messages, as docs/reference/stream.md describes them. */

/**
 * @typedef {Uint8Array<ArrayBuffer>} Bytes
 * @typedef {{ x: number, y: number, width: number, height: number, encoding: number,
 *   data: Bytes }} Region
 * @typedef {{ type: "picture", number: number, at: number, width: number, height: number,
 *   regions: Region[] }} Picture
 * @typedef {{ type: "sound", number: number, at: number, encoding: number, channels: number,
 *   rate: number, data: Bytes }} Sound
 * @typedef {{ type: "other", number: number }} Other
 */

export const PROTOCOL = "eaas.v1";
const PICTURE = 1;
const SOUND = 2;

/** @param {ArrayBuffer} buffer @returns {Picture | Sound | Other} */
export function parse(buffer) {
  const view = new DataView(buffer);
  const kind = view.getUint8(0);
  const number = view.getUint32(4, true);
  const at = view.getFloat64(8, true);
  if (kind === SOUND) {
    const [encoding, channels] = [view.getUint8(16), view.getUint8(17)];
    const [rate, data] = [view.getUint32(20, true), new Uint8Array(buffer, 24)];
    return { type: "sound", number, at, encoding, channels, rate, data };
  }
  if (kind !== PICTURE) return { type: "other", number };
  /** @param {number} offset */
  const short = (offset) => view.getUint16(offset, true);
  const regions = [];
  let offset = 22;
  while (regions.length < short(20)) {
    const length = view.getUint32(offset + 9, true);
    regions.push({
      x: short(offset),
      y: short(offset + 2),
      width: short(offset + 4),
      height: short(offset + 6),
      encoding: view.getUint8(offset + 8),
      data: new Uint8Array(buffer, offset + 13, length),
    });
    offset += 13 + length;
  }
  return { type: "picture", number, at, width: short(16), height: short(18), regions };
}
