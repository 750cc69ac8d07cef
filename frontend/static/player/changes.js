/** The changes that a signed-in user has kept for the artifact, and the offer to go on from them. */

import { ApiError, call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { _, locale, translated } from "../lib/gettext.js";

export class KeptChanges {
  /** Whether there is an account and an artifact to keep changes for. */
  possible = false;
  exist = false;
  #player;

  /** @param {HTMLElement} player */
  constructor(player) {
    this.#player = player;
  }

  get #path() {
    const { artifact } = JSON.parse(this.#player.dataset.subject ?? "{}");
    const anonymous = this.#player.hasAttribute("data-anonymous");
    return artifact && !anonymous ? `artifacts/${encodeURIComponent(artifact)}/changes` : null;
  }

  /** Ask again, unless the page came with the word that nothing is kept. */
  async refresh() {
    if (this.#player.hasAttribute("data-nothing-kept")) this.possible = this.#path !== null;
    else await this.ask();
  }

  async ask() {
    const path = this.#path;
    if (!path) return;
    try {
      const kept = await call("GET", path);
      this.#show(kept.saved_at, kept.outdated);
      this.possible = true;
    } catch (error) {
      this.#show(null);
      this.possible = error instanceof ApiError && error.status === 404;
    }
  }

  async discard() {
    const path = this.#path;
    if (!path || !confirm(_("Discard the changes that you kept? This cannot be undone."))) return;
    await call("DELETE", path);
    this.#show(null);
    part(this.#player, 'button[name="start"]', HTMLElement).focus();
    return _("Your changes were discarded.");
  }

  /** @param {string | null} savedAt @param {string | null} [outdated] Why they do not fit. */
  #show(savedAt, outdated) {
    this.exist = savedAt !== null;
    if (this.exist) this.#player.removeAttribute("data-nothing-kept");
    part(this.#player, ".kept", HTMLElement).hidden = !this.exist;
    part(this.#player, 'button[name="continue"]', HTMLElement).hidden = !this.exist || !!outdated;
    if (savedAt === null) return;
    const when = new Date(savedAt).toLocaleString(locale, {
      dateStyle: "long",
      timeStyle: "short",
    });
    part(this.#player, ".kept span", HTMLElement).textContent = outdated
      ? translated(outdated)
      : _("You kept changes on {when}.", { when });
  }
}
