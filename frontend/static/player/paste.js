/** Types text into the guest, from the clipboard or from the More menu's dialog. */

import { part } from "../lib/dom.js";
import { _ } from "../lib/gettext.js";

const LONGEST = 10_000;
// So few that a key stops the typing within a second.
const AT_ONCE = 16;

export class Paste {
  #call;
  #announcer;
  #dialog;
  #field;
  /** @type {AbortController | null} */
  #typing = null;

  /**
   * @param {HTMLElement} player
   * @param {(method: string, route: string, body?: object) => Promise<unknown>} call
   * @param {import("./announcer.js").Announcer} announcer
   */
  constructor(player, call, announcer) {
    this.#call = call;
    this.#announcer = announcer;
    this.#dialog = part(player, "dialog.paste", HTMLDialogElement);
    this.#field = part(this.#dialog, "textarea", HTMLTextAreaElement);
    const canvas = part(player, "canvas", HTMLElement);
    canvas.addEventListener("keydown", ({ repeat }) => repeat || this.stop());
    this.#dialog.addEventListener("close", () => canvas.focus({ preventScroll: true }));
  }

  open() {
    this.#dialog.showModal();
    this.#field.select();
  }

  close() {
    this.#dialog.close();
  }

  /** The dialog keeps its text until that is typed, so that one refused character can be changed. */
  async submit() {
    this.close();
    const message = await this.type(this.#field.value);
    this.#field.value = "";
    return message;
  }

  stop() {
    this.#typing?.abort();
  }

  /** @param {string} pasted */
  async type(pasted) {
    const text = pasted.normalize().replaceAll("\r\n", "\n");
    const characters = [...text];
    if (!text) return _("There is no text to type.");
    if (characters.length > LONGEST)
      throw new Error(_("At most {most} characters can be pasted.", { most: LONGEST }));
    this.stop();
    this.#typing = new AbortController();
    const { signal } = this.#typing;
    await this.#call("POST", "text", { text, check_only: true });
    this.#announcer.hold(_("Typing… Any key stops it."));
    for (let at = 0; at < characters.length; at += AT_ONCE) {
      if (signal.aborted) return _("The typing was stopped.");
      await this.#call("POST", "text", { text: characters.slice(at, at + AT_ONCE).join("") });
    }
    return _("The text was typed.");
  }
}
