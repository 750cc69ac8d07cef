/**
 * The guest's cursor. Under a mouse it is the browser's own, and so moves with no delay. For a
 * finger, a watcher, or a mouse that is elsewhere, it lies over the picture where the guest has it.
 */

/**
 * @typedef {{ hot_x: number, hot_y: number, png: string }} Shape
 * @typedef {{ type: "cursor", x: number, y: number, shape?: Shape | null }} CursorMessage
 */

// Browsers refuse a larger cursor, and one above the second size where it overhangs the window.
const LARGEST_NATIVE = 128;
const ALWAYS_ALLOWED = 32;

export class Cursor {
  #canvas;
  #layer = document.createElement("div");
  /** @type {{ image: ImageBitmap, hotX: number, hotY: number } | null} */
  #shape = null;
  /** The shape at the picture's scale, in CSS pixels. */
  #scaled = { url: "", width: 0, height: 0, hotX: 0, hotY: 0 };
  #place = { x: 0, y: 0 };
  /** Where a mouse that steers the guest's is in the window. @type {DOMPoint | null} */
  #mouse = null;
  #decoded = Promise.resolve();

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.#canvas = canvas;
    this.#layer.className = "guest-cursor";
    this.#layer.hidden = true;
    canvas.after(this.#layer);
    const sizes = new ResizeObserver(() => this.#rescale());
    for (const box of [canvas, canvas.parentElement ?? canvas]) sizes.observe(box);
    new MutationObserver(() => this.#rescale()).observe(canvas, {
      attributeFilter: ["width", "height"],
    });
  }

  /** @param {DOMPoint | null} mouse */
  set mouse(mouse) {
    this.#mouse = mouse;
    this.#show();
  }

  /** @param {CursorMessage} message */
  take({ x, y, shape }) {
    this.#place = { x, y };
    if (shape === undefined) this.#show();
    else this.#decoded = this.#decoded.then(() => this.#setShape(shape));
  }

  clear() {
    this.take({ type: "cursor", x: 0, y: 0, shape: null });
  }

  /** @param {Shape | null} shape */
  async #setShape(shape) {
    const image = shape && (await createImageBitmap(pngFile(shape.png)).catch(() => null));
    this.#shape?.image.close();
    this.#shape = shape && image && { image, hotX: shape.hot_x, hotY: shape.hot_y };
    this.#rescale();
  }

  get #scale() {
    const { clientWidth, clientHeight, width, height } = this.#canvas;
    return { x: clientWidth / width, y: clientHeight / height };
  }

  #rescale() {
    URL.revokeObjectURL(this.#scaled.url);
    if (this.#shape) {
      const [{ image, hotX, hotY }, scale] = [this.#shape, this.#scale];
      const width = Math.max(Math.round(image.width * scale.x), 1);
      const height = Math.max(Math.round(image.height * scale.y), 1);
      this.#scaled = {
        url: resized(image, width * density(), height * density()),
        width,
        height,
        hotX: Math.min(Math.floor(hotX * scale.x), width - 1),
        hotY: Math.min(Math.floor(hotY * scale.y), height - 1),
      };
    }
    this.#show();
  }

  /** @param {DOMPoint} mouse */
  #canBeNative({ x, y }) {
    const { width, height, hotX, hotY } = this.#scaled;
    const [left, top, side] = [x - hotX, y - hotY, Math.max(width, height)];
    const { clientWidth, clientHeight } = document.documentElement;
    const inside =
      left >= 0 && top >= 0 && left + width <= clientWidth && top + height <= clientHeight;
    return side <= (inside ? LARGEST_NATIVE : ALWAYS_ALLOWED);
  }

  #show() {
    const [canvas, mouse] = [this.#canvas, this.#mouse];
    const { url, width, height, hotX, hotY } = this.#scaled;
    const native = this.#shape && mouse && this.#canBeNative(mouse);
    const image = `image-set(url("${url}") ${density()}x)`;
    canvas.style.setProperty("--cursor", native ? `${image} ${hotX} ${hotY}, none` : "none");
    this.#layer.hidden = !this.#shape || Boolean(native);
    if (this.#layer.hidden) return;
    const [box, scale] = [canvas.getBoundingClientRect(), this.#scale];
    const x = mouse ? mouse.x - box.left : this.#place.x * scale.x;
    const y = mouse ? mouse.y - box.top : this.#place.y * scale.y;
    Object.assign(this.#layer.style, {
      left: `${canvas.offsetLeft}px`,
      top: `${canvas.offsetTop}px`,
      width: `${box.width}px`,
      height: `${box.height}px`,
      backgroundImage: `url("${url}")`,
      backgroundSize: `${width}px ${height}px`,
      backgroundPosition: `${Math.round(x - hotX)}px ${Math.round(y - hotY)}px`,
    });
  }
}

function density() {
  return Math.ceil(devicePixelRatio);
}

/** @param {string} base64 */
function pngFile(base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  return new Blob([bytes], { type: "image/png" });
}

/** @param {ImageBitmap} image @param {number} width @param {number} height */
function resized(image, width, height) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const context = canvas.getContext("2d");
  if (context) {
    context.imageSmoothingEnabled = width < 2 * image.width;
    context.drawImage(image, 0, 0, width, height);
  }
  // `toBlob` may wait for the page to be idle, and the site's policy allows no `data:` address.
  return URL.createObjectURL(pngFile(canvas.toDataURL().split(",")[1]));
}
