/** `<eaas-player>`: joins the stream, the screen, the speaker and the controls. */

import { ApiError, call, messageOf } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { _, translated } from "../lib/gettext.js";
import { KeptChanges } from "./changes.js";
import { Connection } from "./connection.js";
import { Controls } from "./controls.js";
import { Keyboard } from "./keyboard.js";
import { Keypad } from "./keypad.js";
import { Kiosk } from "./kiosk.js";
import { Paste } from "./paste.js";
import { Pointer } from "./pointer.js";
import { Preferences } from "./preferences.js";
import { awaited, getSession, leaveQueue, waitingMessage } from "./queue.js";
import { Screen } from "./screen.js";
import { adviceFor, ShutdownWarning } from "./shutdown.js";
import { Speaker } from "./speaker.js";
import { toggleStatistics } from "./statistics.js";
import { keptTicket, stopSession } from "./ticket.js";

/** @typedef {"idle" | "waiting" | "starting" | "running" | "paused" | "reconnecting" | "ended"} State */

export class Player extends HTMLElement {
  /** The present session, or the last one. @type {import("./connection.js").Ticket | null} */
  ticket = null;
  /** What every start asks for besides the subject. @type {object} */
  wishes = {};
  /** @type {Connection | null} */
  #connection = null;
  /** @type {Speaker | null} */
  #speaker = null;
  #absolutePointer = true;
  #hasSounded = false;
  #canvas = part(this, "canvas", HTMLCanvasElement);
  #screen = new Screen(this.#canvas);
  #pointer = new Pointer(this.#canvas, this.#screen.cursor, (message) =>
    this.#connection?.send(message),
  );
  #keypad = new Keypad(this, (message) => this.#connection?.send(message));
  #kiosk = this.dataset.kioskIdle ? new Kiosk(this, Number(this.dataset.kioskIdle)) : null;
  #preferences = new Preferences(this, !this.#kiosk);
  #shutdown = new ShutdownWarning(this);
  #starting = new AbortController();
  #changes = new KeptChanges(this);
  #controls = new Controls(this, (...words) => this.#call(...words), this.#changes);
  #paste = new Paste(this, (...words) => this.#call(...words), this.#controls.announcer);

  connectedCallback() {
    const leave = () => {
      this.#pointer.unlock();
      this.#controls.focus();
    };
    new Keyboard(this.#canvas, (message) => this.#connection?.send(message), {
      leave,
      byPosition: () => this.#preferences.byPosition,
      paste: this.#kiosk
        ? null
        : (text) => this.#controls.announcer.attempt(() => this.#paste.type(text)),
    });
    this.#controls.bind({
      start: () => this.start(),
      continue: () => this.start({ changes: true }),
      boot: () => this.start({ boot: true }),
      "boot-again": () => this.start({ boot: true }),
      "leave-queue": () => this.stop(),
      stop: () => (this.#kiosk ? this.startAfresh() : this.stop()),
      keyboard: ({ detail }) =>
        this.#keypad.isOpen ? this.#keypad.close() : this.#keypad.open("letters", !detail),
      letters: ({ detail }) => this.#keypad.open("letters", !detail),
      "special-keys": ({ detail }) => this.#keypad.open("special", !detail),
      "by-position": () => this.#preferences.toggle("byPosition"),
      paste: () => this.#paste.open(),
      "type-text": () => this.#paste.submit(),
      "close-paste": () => this.#paste.close(),
      crt: () => this.#preferences.toggle("crt"),
      statistics: () => toggleStatistics(this),
      mute: () => this.#toggleMute(),
    });
    for (const gesture of ["pointerdown", "pointerup", "keydown"]) {
      document.addEventListener(gesture, () => this.#speaker?.unblock(), { capture: true });
    }
    document.addEventListener("pointerlockchange", () => this.#showHint());
    document.addEventListener("fullscreenchange", () => this.#showHint());
    this.#canvas.addEventListener("focus", () => this.#showHint());
    this.#canvas.addEventListener("blur", () => this.#showHint());
    this.#setState("idle");
    this.#arrive();
  }

  async #arrive() {
    await this.#changes.refresh();
    if (await this.#rejoin()) return;
    const more = await awaited(this.#subject);
    if (this.dataset.state !== "idle") return;
    // Someone who has kept changes chooses first whether to go on from them.
    if (more || (this.hasAttribute("autoplay") && !this.#changes.exist))
      await this.start(more ?? {});
  }

  /** How well the stream is arriving. */
  get figures() {
    return this.#connection?.figures ?? null;
  }

  /** That of the latest picture. */
  get encoding() {
    return this.#connection?.encoding;
  }

  /** What to ask the server for, as JSON. */
  get #subject() {
    return this.dataset.subject ?? "{}";
  }

  /**
   * Start a new session, in place of the one that this tab had.
   * @param {object} [more] To ask for besides the subject.
   */
  async start(more = {}) {
    this.#starting.abort();
    this.#starting = new AbortController();
    const { signal } = this.#starting;
    this.#disconnect();
    this.#showPlace();
    this.#openSpeaker();
    await this.#stopKeptSession();
    try {
      signal.throwIfAborted();
      const subject = this.#subject;
      more = { ...this.wishes, ...more };
      const ticket = await getSession({ subject, more }, (place) => this.#showPlace(place), signal);
      if (signal.aborted) {
        await stopSession(ticket);
      } else {
        keptTicket.value = { ...ticket, subject, owner: this.dataset.owner };
        this.#join(ticket);
      }
    } catch (error) {
      if (signal.aborted) return;
      leaveQueue();
      this.#end(messageOf(error));
    }
  }

  /** Start with nothing left of the last visitor at a kiosk. */
  startAfresh() {
    this.#preferences.reset();
    return this.start();
  }

  /** End the session, or leave the queue. */
  async stop() {
    this.#starting.abort();
    leaveQueue();
    this.#disconnect();
    this.#setState(this.dataset.state === "waiting" ? "idle" : "ended");
    await this.#stopKeptSession();
    await this.#changes.refresh();
  }

  /** @param {import("./queue.js").Standing} [standing] */
  #showPlace(standing) {
    if (standing?.place) this.#setState("waiting", waitingMessage(standing));
    else this.#setState("starting", _("Starting the computer…"));
  }

  async #stopKeptSession() {
    const kept = keptTicket.value ?? this.ticket;
    const subject = keptTicket.value?.subject;
    keptTicket.value = null;
    // A draft runs on while its curator plays something else in the same tab.
    const other = subject && subject !== this.#subject;
    if (kept && !(other && JSON.parse(subject).draft)) await stopSession(kept);
  }

  async #rejoin() {
    const kept = keptTicket.value;
    if (kept?.subject !== this.#subject) return false;
    // A curator cannot capture, freeze or evaluate a session from before they signed in.
    if (this.dataset.owner && this.dataset.owner !== kept.owner) return false;
    const alive = await call("GET", `sessions/${kept.id}`, { token: kept.token }).catch(() => null);
    return Boolean(alive) && this.returnTo(kept);
  }

  /**
   * Join a running session, unless the player is busy with one.
   * @param {import("./connection.js").Ticket} ticket
   */
  returnTo(ticket) {
    if (this.dataset.state !== "idle") return false;
    keptTicket.value = { ...ticket, subject: this.#subject, owner: this.dataset.owner };
    this.#setState("starting", _("Returning to your session…"));
    this.#openSpeaker();
    this.#join(ticket);
    return true;
  }

  #openSpeaker() {
    this.#speaker ??= new Speaker(() => this.#showHint());
    this.#speaker.muted = this.#preferences.muted;
    this.#speaker.unblock();
    return this.#speaker;
  }

  /** @param {import("./connection.js").Ticket} ticket */
  #join(ticket) {
    this.ticket = ticket;
    this.#connection = new Connection(ticket, this.#screen, this.#openSpeaker(), {
      status: (status) => this.#showStatus(status),
      sounded: () => {
        if (this.#hasSounded) return;
        this.#hasSounded = true;
        this.#showHint();
      },
      dropped: () =>
        this.#shutdown.isOverdue
          ? this.#end(_("The server has shut down."))
          : this.#setState("reconnecting", _("The connection was lost. Reconnecting…")),
      ended: (message) => {
        this.#end(message);
        this.#changes.refresh();
      },
    });
  }

  /** @param {string} message */
  #end(message) {
    this.#disconnect();
    this.#setState("ended", message);
    this.#kiosk?.recover();
    this.#offerOnlyWhatStarts();
  }

  /** A work may have been withdrawn, or found not to start, since the page was opened. */
  async #offerOnlyWhatStarts() {
    const { artifact } = JSON.parse(this.#subject);
    if (!artifact) return;
    let refusal = "";
    try {
      const { obstacle } = await call("GET", `artifacts/${artifact}`);
      // A curator may try all the same.
      if (obstacle && !this.dataset.owner) {
        refusal = `${_("This work cannot be played here yet.")} ${translated(obstacle.reason)}`;
      }
    } catch (error) {
      if (error instanceof ApiError && error.status === 404) {
        refusal = _("This work is no longer on show.");
      }
    }
    if (!refusal || this.dataset.state !== "ended") return;
    part(this, ".message", HTMLElement).textContent = refusal;
    this.classList.add("closed");
  }

  #disconnect() {
    this.#paste.stop();
    this.#shutdown.clear();
    this.#connection?.close();
    this.#connection = null;
    this.#pointer.unlock();
  }

  /** @param {import("./connection.js").Status} status */
  #showStatus(status) {
    const arriving = this.dataset.state === "starting";
    this.#absolutePointer = status.absolute_pointer;
    this.#pointer.absolute = status.absolute_pointer;
    this.classList.toggle("absolute", status.absolute_pointer);
    this.#controls.showStatus(status);
    const advice = adviceFor(status, (name) => !this.#controls.button(name).hidden);
    this.#shutdown.show(status.shutdown_in, advice);
    this.#setState(status.state, status.state === "paused" ? _("Paused") : "");
    // A curator may have begun to type in the form beside the player.
    const typing = document.activeElement?.closest("form");
    if (arriving && !typing) this.#canvas.focus({ preventScroll: true });
  }

  /** @param {State} state @param {string} [message] */
  #setState(state, message = "") {
    const moves = state !== this.dataset.state && this.matches(":focus-within");
    this.dataset.state = state;
    this.classList.remove("closed");
    const live = state === "running" || state === "paused";
    const shown = part(this, ".message", HTMLElement);
    // Screen readers would read the same words again.
    if (shown.textContent !== message) shown.textContent = message;
    this.#controls.showState(state, live);
    this.#canvas.tabIndex = live ? 0 : -1;
    if (!live) this.#keypad.close();
    if (moves && !live) this.#focusFor(state);
    this.#showHint();
    this.dispatchEvent(new Event("statechange"));
  }

  /** The control that had the focus has just gone. @param {State} state */
  #focusFor(state) {
    const name = state === "waiting" ? "leave-queue" : "start";
    const busy = state === "starting" || state === "reconnecting";
    (busy ? this.#canvas : this.#controls.button(name)).focus({ preventScroll: true });
  }

  #showHint() {
    part(this, ".hint", HTMLElement).textContent = this.#hint();
  }

  #hint() {
    if (this.dataset.state !== "running") return "";
    const unheard = this.#hasSounded && this.#speaker?.blocked && !this.#preferences.muted;
    if (unheard) return _("Click the picture to hear its sound.");
    if (Keyboard.locked) return _("Hold Esc to leave full screen.");
    if (this.#pointer.locked) return _("Press Esc to get your pointer back.");
    if (!this.#absolutePointer) return _("Click the picture to give it your mouse.");
    if (document.activeElement === this.#canvas) return _("Shift+Esc leaves the picture.");
    return _("Click the picture to give it your keyboard.");
  }

  #toggleMute() {
    this.#preferences.toggle("muted");
    this.#openSpeaker();
  }

  /** @param {string} action One of the session's routes. @param {object} [body] */
  async control(action, body) {
    await this.#controls.announcer.attempt(() => this.#call("POST", action, body));
  }

  /** @param {string} method @param {string} route @param {object} [body] */
  #call(method, route, body) {
    return call(method, `sessions/${this.ticket?.id}/${route}`, {
      body,
      token: this.ticket?.token,
    });
  }
}

customElements.define("eaas-player", Player);
