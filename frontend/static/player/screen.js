/** The guest's picture on a canvas of its own resolution. */

import { Cursor } from "./cursor.js";
import { Runs } from "./runs.js";

// These modes filled a 4:3 monitor, so their pixels were taller than wide.
const TALL_PIXELS = new Set(["320x200", "640x200", "640x350", "640x400", "720x350", "720x400"]);

export class Screen {
  #canvas;
  #context;

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    const context = canvas.getContext("2d", { alpha: false });
    if (!context) throw new Error("This browser cannot draw on a canvas.");
    this.#canvas = canvas;
    this.#context = context;
    this.cursor = new Cursor(canvas);
    new ResizeObserver(() => this.#chooseSmoothing()).observe(canvas);
  }

  /**
   * @param {import("./wire.js").Picture} picture
   * @param {import("./decoders.js").Decoded[]} images One for each of its regions.
   */
  draw({ width, height, regions }, images) {
    if (this.#canvas.width !== width || this.#canvas.height !== height) this.#resize(width, height);
    this.#context.imageSmoothingEnabled = false;
    for (const [place, region] of regions.entries()) {
      const image = images[place];
      if (image instanceof Runs) image.draw(this.#context);
      else this.#context.drawImage(image, region.x, region.y, region.width, region.height);
    }
  }

  /** @param {number} width @param {number} height */
  #resize(width, height) {
    this.#canvas.width = width;
    this.#canvas.height = height;
    const aspect = TALL_PIXELS.has(`${width}x${height}`) ? 4 / 3 : width / height;
    this.#canvas.style.setProperty("--aspect", String(aspect));
    this.#chooseSmoothing();
  }

  /** Hard edges look right only where a pixel covers several of the display's, or exactly one. */
  #chooseSmoothing() {
    const scale = (this.#canvas.clientWidth * devicePixelRatio) / this.#canvas.width;
    this.#canvas.classList.toggle("crisp", scale >= 2 || scale === 1);
  }
}
