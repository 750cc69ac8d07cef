/** The description's form: it keeps a draft on the server, and asks when edits clash. */

import { ApiError, apiUrl, call } from "../../lib/api.js";
import { part } from "../../lib/dom.js";
import { button, element } from "./elements.js";
import { labelOf, read, same, write } from "./fields.js";

/** @typedef {import("./fields.js").Values} Values */
/** @typedef {{ field: string, theirs: unknown, agent: string | null }} Clash */

const PAUSE_MS = 800;

export class DescriptionForm {
  #form;
  #route;
  /** The saved values that this page's edits start from. @type {Values} */
  #base = {};
  /** The same as the form reads them, which may differ in order or line ends. @type {Values} */
  #untouched = {};
  #timer = 0;
  #isKept = true;
  #keeping = Promise.resolve();

  /** @param {HTMLFormElement} form @param {string} route The artifact's. */
  constructor(form, route) {
    this.#form = form;
    this.#route = route;
    const saved = JSON.parse(form.dataset.saved ?? "");
    const draft = JSON.parse(form.dataset.draft ?? "");
    for (const name in saved) this.#adopt(name, saved[name]);
    for (const name in draft.changes) write(form, name, draft.changes[name]);
    for (const name in this.#changes()) {
      if (name in draft.based_on) this.#base[name] = draft.based_on[name];
    }
    this.#showClashes(draft.clashes);
    this.#showState();
    form.addEventListener("input", () => this.#keepSoon());
    part(form, "[name=discard]", HTMLElement).addEventListener("click", () => this.#discard());
    document.addEventListener("visibilitychange", () => this.#keepNow());
  }

  /** Save what was changed in the form. @returns {Promise<Values>} Those changes. */
  async save() {
    const changes = this.#changes();
    await this.#patch(changes);
    return changes;
  }

  /** Save one field, and leave the others unsaved. @param {string} name @param {string} value */
  async set(name, value) {
    write(this.#form, name, value);
    await this.#patch({ [name]: value });
  }

  /** @param {Values} changes */
  async #patch(changes) {
    try {
      const body = { ...changes, based_on: this.#basisOf(changes) };
      const saved = await call("PATCH", this.#route, { body });
      const now = this.#changes();
      for (const name in this.#base) {
        const typed = read(this.#form, name);
        if (name in changes) {
          this.#adopt(name, saved[name]);
          // Typing may have gone on while the request was under way.
          if (!same(typed, changes[name])) write(this.#form, name, typed);
        } else if (!(name in now)) this.#adopt(name, saved[name]);
      }
    } catch (error) {
      if (!(error instanceof ApiError && error.status === 409)) throw error;
      await this.#keep();
      const { clashes } = await call("GET", `${this.#route}/draft`);
      if (!clashes.length) throw error;
      this.#showClashes(clashes);
      this.#form.querySelector("#clashes")?.querySelector("button")?.focus();
      throw new Error("Nothing was saved. Choose between the two versions, then save again.");
    } finally {
      await this.#keep();
    }
  }

  /** @param {string} name @param {unknown} value What the server has. */
  #adopt(name, value) {
    write(this.#form, name, value);
    this.#base[name] = value;
    this.#untouched[name] = read(this.#form, name);
    this.#form.querySelector(`[data-clash="${name}"]`)?.remove();
  }

  #changes() {
    const names = Object.keys(this.#base).filter(
      (name) => !same(read(this.#form, name), this.#untouched[name]),
    );
    return Object.fromEntries(names.map((name) => [name, read(this.#form, name)]));
  }

  /** @param {Values} changes */
  #basisOf(changes) {
    return Object.fromEntries(Object.keys(changes).map((name) => [name, this.#base[name]]));
  }

  async #discard() {
    const saved = await call("GET", this.#route).catch(() => this.#base);
    for (const name in this.#base) this.#adopt(name, saved[name]);
    await this.#keep();
  }

  #keepSoon(pause = PAUSE_MS) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#keep(), pause);
    this.#isKept = false;
    this.#showState();
  }

  /** The page may be about to close, so this cannot wait its turn. */
  #keepNow() {
    if (!this.#isKept) this.#send(this.#draft(), true);
  }

  /** One request after another, so that an older draft never replaces a newer. */
  #keep() {
    clearTimeout(this.#timer);
    this.#keeping = this.#keeping.then(async () => {
      const draft = this.#draft();
      if (!(await this.#send(draft, false))) return this.#keepSoon(5 * PAUSE_MS);
      this.#isKept = draft === this.#draft();
      this.#showState();
    });
    return this.#keeping;
  }

  #draft() {
    const changes = this.#changes();
    return JSON.stringify({ changes, based_on: this.#basisOf(changes) });
  }

  /** @param {string} body @param {boolean} keepalive */
  async #send(body, keepalive) {
    const request = { method: "PUT", headers: { "Content-Type": "application/json" }, body };
    const sent = fetch(apiUrl(`${this.#route}/draft`), { ...request, keepalive });
    return (await sent.catch(() => null))?.ok;
  }

  #showState() {
    const changes = this.#changes();
    const mark = part(document, "#unsaved", HTMLElement);
    mark.hidden = !Object.keys(changes).length;
    mark.textContent = this.#isKept ? "Unsaved, kept as your draft" : "Unsaved";
    part(this.#form, "[name=discard]", HTMLElement).hidden = mark.hidden;
    for (const field of this.#form.querySelectorAll("input, select, textarea")) {
      field.classList.toggle("changed", (field.getAttribute("name") ?? "") in changes);
    }
  }

  /** @param {Clash[]} clashes */
  #showClashes(clashes) {
    part(this.#form, "#clashes", HTMLElement).replaceChildren(
      ...clashes.map((clash) => this.#question(clash)),
    );
  }

  /** @param {Clash} clash */
  #question({ field, theirs, agent }) {
    /** @param {boolean} mine */
    const choose = (mine) => {
      const typed = read(this.#form, field);
      this.#adopt(field, theirs);
      if (mine) write(this.#form, field, typed);
      this.#keepSoon(0);
    };
    const label = element("b", {}, labelOf(this.#form, field));
    const row = element(
      "li",
      { className: "notice" },
      element("p", {}, `${agent ?? "Someone"} has meanwhile changed `, label, " to:"),
      element("blockquote", {}, String(theirs ?? "") || "(nothing)"),
      element(
        "div",
        { className: "actions" },
        button("Keep mine", () => choose(true), "button"),
        button("Take theirs", () => choose(false), "button"),
      ),
    );
    row.dataset.clash = field;
    return row;
  }
}
