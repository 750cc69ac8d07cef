// Measures any page that shows a stream, the product's and the peers' alike.
const record = { bytes: 0, inputs: [], draws: [], clicks: [], silences: 0, row: 0, cells: 16 };
window.record = record;

window.WebSocket = class extends WebSocket {
  constructor(...words) {
    super(...words);
    this.addEventListener("message", ({ data }) => {
      record.bytes += data.byteLength ?? data.length;
    });
  }
};
// noVNC looks for these on the prototype itself.
for (const [name, property] of Object.entries(
  Object.getOwnPropertyDescriptors(Object.getPrototypeOf(WebSocket.prototype)),
)) {
  if (name !== "constructor") Object.defineProperty(WebSocket.prototype, name, property);
}

addEventListener(
  "keydown",
  ({ code }) => code === "KeyB" && record.inputs.push(performance.now()),
  true,
);
addEventListener("pointermove", () => record.inputs.push(performance.now()), true);

// A picture counts from when the page hands it to the browser, which has yet to composite it.
let surface = null;

/** Reads the dark and light cells of one row. */
function note(at, width, brightness) {
  let value = 0;
  for (let cell = 0; cell < record.cells; cell++) {
    value |= (brightness(Math.floor(((cell + 0.5) * width) / record.cells)) > 127) << cell;
  }
  if (value !== record.draws.at(-1)?.[1]) record.draws.push([at, value]);
}

function readCanvas(context) {
  const at = performance.now();
  const { width, height } = context.canvas;
  const { data } = context.getImageData(0, Math.floor(record.row * height), width, 1);
  note(at, width, (x) => data[4 * x + 1]);
}

let reading = false;
for (const name of ["drawImage", "putImageData"]) {
  const draw = CanvasRenderingContext2D.prototype[name];
  CanvasRenderingContext2D.prototype[name] = function (...words) {
    draw.apply(this, words);
    if (reading || !this.canvas.isConnected || surface instanceof HTMLVideoElement) return;
    [reading, surface] = [true, this.canvas];
    queueMicrotask(() => {
      reading = false;
      readCanvas(this);
    });
  };
}

// Selkies feeds a video element. Its frames are read as they enter the track, not once presented.
async function readTrack(track) {
  for await (const frame of new MediaStreamTrackProcessor({ track }).readable) {
    const at = performance.now();
    const { width, height } = frame.visibleRect;
    const rect = { x: 0, y: Math.floor(record.row * height) & ~1, width, height: 2 };
    const data = new Uint8Array(frame.allocationSize({ rect }));
    const planar = /^(I4|NV)/.test(frame.format);
    await frame.copyTo(data, { rect });
    frame.close();
    note(at, width, (x) => data[planar ? x : 4 * x + 1]);
  }
}

const source = Object.getOwnPropertyDescriptor(HTMLMediaElement.prototype, "srcObject");
Object.defineProperty(HTMLMediaElement.prototype, "srcObject", {
  ...source,
  set(stream) {
    source.set.call(this, stream);
    for (const track of stream?.getVideoTracks() ?? []) {
      surface = this;
      readTrack(track);
    }
  },
});

window.picture = () => {
  if (surface instanceof HTMLCanvasElement) return surface.toDataURL();
  const canvas = document.createElement("canvas");
  [canvas.width, canvas.height] = [surface.videoWidth, surface.videoHeight];
  canvas.getContext("2d").drawImage(surface, 0, 0);
  return canvas.toDataURL();
};

/** A still canvas is not drawn again for it. */
window.readRow = (row) => {
  record.row = row;
  if (surface instanceof HTMLCanvasElement) readCanvas(surface.getContext("2d"));
};

/** Settles once the cells show this number. */
window.shown = async (number, seconds = 5) => {
  const deadline = performance.now() + 1000 * seconds;
  while (record.draws.at(-1)?.[1] !== number) {
    if (performance.now() > deadline)
      throw new Error(`${number} is not in ${record.draws.slice(-3)}`);
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
};

// The guest's tone is low but for its clicks, and never silent.
const EAR = `registerProcessor("ear", class extends AudioWorkletProcessor {
  high = false; since = 0; quiet = 0; short = 0; clickedAt = -1;
  process([[samples = new Float32Array(128)]]) {
    samples.forEach((sample, i) => {
      const time = currentTime + i / sampleRate;
      this.quiet = Math.abs(sample) < 0.03 ? this.quiet + 1 : 0;
      if (this.quiet === 96) this.port.postMessage(null);
      if (this.high ? sample > -0.05 : sample < 0.05) return;
      this.short = time - this.since < 0.0005 ? this.short + 1 : 0;
      [this.high, this.since] = [!this.high, time];
      if (this.short === 8 && time - this.clickedAt > 0.25) {
        this.clickedAt = time;
        this.port.postMessage(time - 0.002);
      }
    });
    return true;
  }
})`;
const connect = AudioNode.prototype.connect;
AudioNode.prototype.connect = function (target, ...rest) {
  const context = this.context;
  if (target instanceof AudioDestinationNode) {
    const module = URL.createObjectURL(new Blob([EAR], { type: "text/javascript" }));
    context.audioWorklet.addModule(module).then(() => {
      const ear = new AudioWorkletNode(context, "ear", { numberOfOutputs: 0 });
      ear.port.onmessage = ({ data }) => {
        const { contextTime, performanceTime } = context.getOutputTimestamp();
        if (data === null) record.silences++;
        else record.clicks.push(performanceTime + (data - contextTime) * 1000);
      };
      connect.call(this, ear);
    });
  }
  return connect.call(this, target, ...rest);
};
