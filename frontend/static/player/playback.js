/** Picture and sound from one socket, each played as soon as the other allows. */

import { PictureDecoder, SoundDecoder } from "./decoders.js";

/** @typedef {import("./decoders.js").Decoded} Decoded */

// Sound that is a little late goes unnoticed, so a picture waits only for sound later than this.
const UNNOTICED_LAG_MS = 35;
const LONGEST_HOLD_MS = 500;
const MOST_UNDECODED = 3;

export class Playback {
  #pictures = new PictureDecoder();
  #sounds;
  #screen;
  #speaker;
  #meter;
  #onBroken;
  #decoded = Promise.resolve();
  #shown = Promise.resolve();
  #undecoded = 0;
  #lastAt = -1;
  #closed = false;

  /**
   * @param {import("./screen.js").Screen} screen
   * @param {import("./speaker.js").Speaker} speaker
   * @param {import("./meter.js").Meter} meter
   * @param {() => void} onBroken Called when a decoder fails.
   */
  constructor(screen, speaker, meter, onBroken) {
    this.#screen = screen;
    this.#speaker = speaker;
    this.#meter = meter;
    this.#onBroken = () => {
      if (!this.#closed) onBroken();
    };
    this.#sounds = new SoundDecoder((...sound) => {
      if (!speaker.play(...sound)) meter.dropouts++;
    }, this.#onBroken);
    speaker.forgetTime();
  }

  /** Settles when a slow computer has caught up, so that it is sent less just as a slow link is. */
  get ready() {
    return this.#undecoded > MOST_UNDECODED ? this.#decoded : null;
  }

  /** @param {import("./wire.js").Sound} sound */
  sound(sound) {
    this.#sounds.decode(sound);
  }

  /** @param {import("./wire.js").Picture} picture */
  picture(picture) {
    this.#undecoded++;
    this.#decoded = this.#decoded
      .then(async () => {
        /** @type {Decoded[]} */
        const images = [];
        for (const region of picture.regions) {
          if (!this.#closed) images.push(await this.#pictures.decode(region));
        }
        this.#undecoded--;
        this.#meter.encoding = this.#pictures.name;
        const heard = this.#speaker.untilHeard(picture.at);
        // A picture that only sharpens the last one has its time, and is not late.
        if (heard !== null && picture.at !== this.#lastAt) this.#speaker.allowForPicture(heard);
        this.#lastAt = picture.at;
        this.#shown = this.#shown.then(() => this.#show(picture, images));
      })
      .catch(this.#onBroken);
  }

  /** @param {import("./wire.js").Picture} picture @param {Decoded[]} images */
  async #show(picture, images) {
    const wait = (this.#speaker.untilHeard(picture.at) ?? 0) - UNNOTICED_LAG_MS;
    if (wait > 2) {
      await new Promise((resolve) => setTimeout(resolve, Math.min(wait, LONGEST_HOLD_MS)));
    }
    if (!this.#closed) {
      this.#screen.draw(picture, images);
      this.#meter.drew(this.#speaker.untilHeard(picture.at));
    }
    for (const image of images) if ("close" in image) image.close();
  }

  close() {
    this.#closed = true;
    this.#sounds.close();
    this.#decoded.then(() => this.#pictures.close());
  }
}
