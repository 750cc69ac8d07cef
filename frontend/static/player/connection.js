/** The WebSocket to one session, opened again whenever it drops. */

import { ApiError, apiUrl, call } from "../lib/api.js";
import { _, translated } from "../lib/gettext.js";
import { acceptedEncodings } from "./decoders.js";
import { Meter } from "./meter.js";
import { Playback } from "./playback.js";
import { PROTOCOL, parse } from "./wire.js";

/**
 * @typedef {{ id: string, token: string }} Ticket
 * @typedef {object} Status
 * @property {"starting" | "running" | "paused" | "ended"} state
 * @property {string} end_message
 * @property {string[]} capabilities
 * @property {boolean} absolute_pointer
 * @property {boolean} keeps_changes
 * @property {boolean} has_writable_disk
 * @property {number | null} shutdown_in
 * @property {{ name: string, kind: string }[]} media
 * @property {{ drive: number, kind: string, medium: number | null }[]} drives
 * @typedef {object} Listener
 * @property {(status: Status) => void} status
 * @property {() => void} sounded
 * @property {() => void} dropped
 * @property {(message: string) => void} ended
 */

const PING_MS = 2000;
const UNANSWERED_PINGS = 4;
const SOUNDS_PER_ACK = 5;
const LONGEST_RETRY_MS = 4000;

/** One reason holds a figure, so the catalogue lacks it word for word. @param {string} english */
function endMessage(english) {
  return translated(english).replace(
    /The session ended because it wrote more than its limit of (\S+ \w+)\./,
    (_sentence, limit) =>
      _("The session ended because it wrote more than its limit of {limit}.", { limit }),
  );
}

export class Connection {
  /** @type {WebSocket | null} */
  #socket = null;
  /** @type {Playback | null} */
  #playback = null;
  #meter = new Meter();
  #ticket;
  #screen;
  #speaker;
  #listener;
  #closing = new AbortController();
  #failures = 0;
  #acknowledged = 0;
  #unanswered = 0;
  /** When each unanswered ping was sent. @type {number[]} */
  #pings = [];
  #pinger;

  /**
   * @param {Ticket} ticket
   * @param {import("./screen.js").Screen} screen
   * @param {import("./speaker.js").Speaker} speaker
   * @param {Listener} listener
   */
  constructor(ticket, screen, speaker, listener) {
    this.#ticket = ticket;
    this.#screen = screen;
    this.#speaker = speaker;
    this.#listener = listener;
    this.#pinger = setInterval(() => this.#ping(), PING_MS);
    document.addEventListener("visibilitychange", () => this.#tellVisibility(), {
      signal: this.#closing.signal,
    });
    this.#open();
  }

  get figures() {
    return this.#meter.figures;
  }

  /** That of the latest picture. */
  get encoding() {
    return this.#meter.encoding;
  }

  /** @param {object} message Dropped while there is no link. */
  send(message) {
    if (this.#socket?.readyState === WebSocket.OPEN) this.#socket.send(JSON.stringify(message));
  }

  close() {
    this.#closing.abort();
    clearInterval(this.#pinger);
    this.#letGo();
  }

  async #open() {
    const accepted = [...(await acceptedEncodings()), "cursor"];
    const url = apiUrl(`sessions/${this.#ticket.id}/stream?accept=${accepted}`);
    if (this.#closing.signal.aborted) return;
    url.protocol = url.protocol.replace("http", "ws");
    const socket = new WebSocket(url, [PROTOCOL, `eaas.token.${this.#ticket.token}`]);
    const playback = new Playback(this.#screen, this.#speaker, this.#meter, () => this.#recover());
    socket.binaryType = "arraybuffer";
    socket.onopen = () => {
      this.#tellVisibility();
      this.#ping();
    };
    socket.onmessage = ({ data }) => {
      this.#failures = 0;
      this.#unanswered = 0;
      if (typeof data === "string") this.#receiveText(JSON.parse(data));
      else this.#receiveBinary(playback, data);
    };
    socket.onclose = () => this.#recover();
    [this.#socket, this.#playback, this.#unanswered, this.#pings] = [socket, playback, 0, []];
    this.#acknowledged = 0;
  }

  #letGo() {
    if (!this.#socket) return;
    this.#socket.onmessage = null;
    this.#socket.onclose = null;
    this.#socket.close();
    this.#socket = null;
    this.#playback?.close();
    this.#screen.cursor.clear();
  }

  #tellVisibility() {
    this.send({ type: "visibility", hidden: document.hidden });
  }

  /** A link that dies silently is not reported by the browser for minutes. */
  #ping() {
    if (!this.#socket) return;
    if (++this.#unanswered > UNANSWERED_PINGS) {
      this.#recover();
    } else if (this.#socket.readyState === WebSocket.OPEN) {
      this.#pings.push(performance.now());
      this.send({ type: "ping" });
    }
  }

  /**
   * @param {{ type: "pong", congested: boolean } | ({ type: "status" } & Status)
   *   | import("./cursor.js").CursorMessage} message
   */
  #receiveText(message) {
    if (message.type === "pong") {
      this.#meter.roundTrips.add(performance.now() - (this.#pings.shift() ?? performance.now()));
      this.#meter.congested = message.congested;
      this.send({ type: "figures", figures: this.figures });
    } else if (message.type === "cursor") {
      this.#screen.cursor.take(message);
    } else if (message.type === "status") {
      if (message.state === "ended") this.#end(endMessage(message.end_message));
      else this.#listener.status(message);
    }
  }

  /** @param {Playback} playback @param {ArrayBuffer} data */
  async #receiveBinary(playback, data) {
    const message = parse(data);
    this.#meter.bytes.add(data.byteLength);
    if (message.type === "picture") playback.picture(message);
    if (message.type === "sound") {
      playback.sound(message);
      this.#listener.sounded();
      // An acknowledgement covers all before it, and each one costs the server time.
      if (message.number - this.#acknowledged < SOUNDS_PER_ACK) return;
    }
    await playback.ready;
    if (playback !== this.#playback) return;
    this.#acknowledged = message.number;
    this.send({ type: "ack", number: message.number });
  }

  async #recover() {
    this.#letGo();
    this.#listener.dropped();
    const delay = Math.min(200 * 2 ** this.#failures++, LONGEST_RETRY_MS);
    await new Promise((resolve) => setTimeout(resolve, delay));
    try {
      // A refused WebSocket does not say why; this does.
      await call("GET", `sessions/${this.#ticket.id}/stream/status`, { token: this.#ticket.token });
    } catch (error) {
      if (error instanceof ApiError && error.status === 404) this.#end(endMessage(error.message));
    }
    await this.#open();
  }

  /** @param {string} message */
  #end(message) {
    if (this.#closing.signal.aborted) return;
    this.close();
    this.#listener.ended(message);
  }
}
