// Plays a tone through the player's own speaker and a real audio graph, on a clock that no load
// can disturb. Each piece lasts 10 ms and arrives after its delay, in milliseconds.
// The loudspeaker's clock runs at `pace` times the page's. The last `handOver` pieces are
// always still on their way to the worklet.
window.rehearse = async ({ delays, pictureDelay, pace, handOver }) => {
  const [RATE, QUANTUM] = [48000, 128];
  let context;
  window.AudioContext = class extends OfflineAudioContext {
    constructor() {
      super(2, (delays.length / 100 + 1) * RATE, RATE);
      context = this;
    }
    get state() {
      return "running";
    }
    getOutputTimestamp() {
      return { contextTime: this.currentTime, performanceTime: performance.now() };
    }
  };
  performance.now = () => 1 + (1000 * context.currentTime) / pace;
  let scheduled = 0;
  window.AudioBufferSourceNode = class extends AudioBufferSourceNode {
    number = scheduled++;
  };
  const [post, unsent] = [MessagePort.prototype.postMessage, []];
  MessagePort.prototype.postMessage = function (piece) {
    unsent.push(() => {
      post.call(this, piece);
      return new Promise((resolve) => (this.onmessage = resolve));
    });
  };
  const speaker = new (await import("/player/speaker.js")).Speaker(() => {});
  await speaker.opened;
  const arrivals = new Map();
  let quantum = 0;
  for (const [piece, delay] of delays.entries()) {
    quantum = Math.max(
      quantum,
      Math.ceil((((piece + 1) * 10 + delay) * pace * RATE) / 1000 / QUANTUM),
    );
    arrivals.set(quantum, [...(arrivals.get(quantum) ?? []), piece]);
  }
  const lags = [];
  let dropouts = 0;
  for (const [quantum, pieces] of arrivals) {
    context.suspend((quantum * QUANTUM + 0.5) / RATE).then(async () => {
      for (const piece of pieces) {
        const plane = new Float32Array(480).map(
          (_, i) => Math.sin((2 * Math.PI * 330 * (piece * 480 + i)) / RATE) / 2,
        );
        if (!speaker.play(piece * 10, RATE, [plane])) dropouts++;
        const lag = speaker.untilHeard(performance.now() - 1);
        if (pictureDelay) speaker.allowForPicture(lag - pictureDelay);
        lags.push(lag);
      }
      while (unsent.length > handOver) await unsent.shift()();
      context.resume();
    });
  }
  const samples = (await context.startRendering()).getChannelData(1);
  MessagePort.prototype.postMessage = post;
  const sounding = samples.subarray(samples.findIndex(Boolean), samples.findLastIndex(Boolean));
  let [steepest, quiet, longestQuiet] = [0, 0, 0];
  for (let i = 1; i < sounding.length; i++) {
    steepest = Math.max(steepest, Math.abs(sounding[i] - sounding[i - 1]));
    quiet = Math.abs(sounding[i]) < 0.01 ? quiet + 1 : 0;
    longestQuiet = Math.max(longestQuiet, quiet);
  }
  const lasts = (1000 * sounding.length) / RATE;
  return { lags, dropouts, scheduled, steepest, lasts, silence: (1000 * longestQuiet) / RATE };
};
