/** The bar's buttons and the More menu: what each does, and when it is offered. */

import { download, part } from "../lib/dom.js";
import { _ } from "../lib/gettext.js";
import { Announcer } from "./announcer.js";
import { showDrives } from "./drives.js";
import { acceptDrops, Exchange } from "./exchange.js";
import { Menu } from "./menu.js";
import { shareWatchLink } from "./watch-link.js";

export class Controls {
  announcer;
  #player;
  #changes;
  #call;
  #menu;
  #exchange;
  #fieldset;
  #keeping = false;

  /**
   * @param {HTMLElement} player
   * @param {import("./exchange.js").SessionCall} call
   * @param {import("./changes.js").KeptChanges} changes
   */
  constructor(player, call, changes) {
    this.#player = player;
    this.#changes = changes;
    this.#call = call;
    this.announcer = new Announcer(part(player, ".announcement", HTMLElement));
    this.#fieldset = part(player, ".controls", HTMLFieldSetElement);
    this.#menu = new Menu(this.button("more"), part(player, ".menu", HTMLElement));
    this.#exchange = new Exchange(call, this.announcer);
    this.button("fullscreen").hidden ||= !document.fullscreenEnabled;
    this.bind({
      pause: () => call("POST", player.dataset.state === "paused" ? "resume" : "pause"),
      fullscreen: () =>
        document.fullscreenElement ? document.exitFullscreen() : player.requestFullscreen(),
      reset: () => call("POST", "reset"),
      screenshot: async () => download(await call("GET", "screenshot"), "screenshot.png"),
      slower: () => this.#changeSpeed(false),
      faster: () => this.#changeSpeed(true),
      "blank-floppy": () => this.#exchange.addBlankFloppy(),
      "download-files": () => this.#exchange.downloadFiles(),
      "download-printout": () => this.#exchange.downloadPrintout(),
      keep: () => this.#keep(),
      "watch-link": () => shareWatchLink(player, call),
      "close-link": () => part(player, ".watch-link", HTMLDialogElement).close(),
      discard: () => changes.discard(),
    });
    this.#bindUploads();
  }

  /** @param {string} name */
  button(name) {
    return part(this.#player, `button[name="${name}"]`, HTMLButtonElement);
  }

  /** @param {Record<string, (event: MouseEvent) => unknown>} actions By the names of their buttons. */
  bind(actions) {
    for (const [name, action] of Object.entries(actions)) {
      this.button(name).addEventListener("click", (event) => {
        // After a mouse click, Space is meant for the work and not for this button again.
        if (event.detail) part(this.#player, "canvas", HTMLElement).focus({ preventScroll: true });
        this.announcer.attempt(() => action(event));
      });
    }
  }

  focus() {
    // Styles hide some as well, which only their size tells.
    [...this.#fieldset.querySelectorAll("button")].find((button) => button.offsetWidth)?.focus();
  }

  /** @param {import("./connection.js").Status} status */
  showStatus(status) {
    for (const element of this.#player.querySelectorAll("[data-capability]")) {
      const capability = element.getAttribute("data-capability") ?? "";
      element.toggleAttribute("hidden", !status.capabilities.includes(capability));
    }
    this.button("add-files").hidden ||= !status.drives.length;
    this.button("blank-floppy").hidden ||= !status.drives.some(({ kind }) => kind === "floppy");
    this.button("keep").hidden ||= !this.#changes.possible;
    this.#keeping = status.keeps_changes;
    this.button("keep").textContent = status.keeps_changes
      ? _("Keep my changes now")
      : _("Keep my changes");
    showDrives(part(this.#player, ".drives", HTMLElement), status, this.#call, this.announcer);
  }

  /** @param {string} state @param {boolean} live */
  showState(state, live) {
    this.#fieldset.disabled = !live;
    if (!live) this.#menu.close();
    this.button("start").textContent = state === "ended" ? _("Play again") : _("Play");
    this.button("pause").textContent = state === "paused" ? _("Resume") : _("Pause");
  }

  #bindUploads() {
    const chooser = part(this.#player, ".chooser", HTMLInputElement);
    this.bind({ "add-files": () => chooser.click() });
    chooser.addEventListener("change", () => {
      const files = [...(chooser.files ?? [])];
      // So that the same file can be chosen again.
      chooser.value = "";
      if (files.length) this.announcer.attempt(() => this.#exchange.addFiles(files));
    });
    acceptDrops(
      this.#player,
      () => !this.#fieldset.disabled && !this.button("add-files").hidden,
      (dropped) => this.announcer.attempt(() => this.#exchange.addFiles(dropped())),
    );
  }

  /** @param {boolean} faster */
  async #changeSpeed(faster) {
    await this.#call("POST", "speed", { faster });
    return faster ? _("The computer runs a step faster.") : _("The computer runs a step slower.");
  }

  async #keep() {
    // Another tab may have kept some since this page was loaded.
    await this.#changes.ask();
    const replaces = this.#changes.exist && !this.#keeping;
    if (replaces && !confirm(_("Replace the changes that you kept before?"))) return;
    this.announcer.hold(_("Keeping your changes…"));
    await this.#call("POST", "keep");
    await this.#changes.ask();
    return _(
      "What is saved on the computer's disks is kept, and will be again when the session ends.",
    );
  }
}
