/** The form of the reference record, which never replaces a colleague's unasked. */

import { ApiError, call } from "../../lib/api.js";
import { part } from "../../lib/dom.js";
import { Draft } from "./draft.js";

/** @typedef {import("./draft.js").Entries} Entries */
/**
 * @typedef {object} Reference
 * @property {string} basis
 * @property {Record<string, boolean | string>} features
 * @property {Record<string, string>} wording
 * @property {string[]} essential
 * @property {string} notes
 * @property {number} version
 */

export class ReferenceForm {
  #path;
  #version;
  #clash;
  /** @type {Reference | null} */
  #theirs = null;

  /** @param {HTMLFormElement} form @param {string} artifact @param {string} draftKey */
  constructor(form, artifact, draftKey) {
    this.#path = `artifacts/${artifact}/reference`;
    // It is part of the draft, so that an old draft still meets a newer reference.
    this.#version = part(form, "[name=version]", HTMLInputElement);
    this.#clash = part(form, ".clash", HTMLElement);
    this.draft = new Draft(form, draftKey);
  }

  /** @param {unknown} [resolve] After a clash, "mine" or "theirs". @returns {Promise<Reference>} */
  async save(resolve) {
    if (this.#theirs && resolve === "theirs") {
      this.draft.fill(entriesOf(this.#theirs));
      return this.#settle(this.#theirs, this.draft.entries);
    }
    const entries = this.draft.entries;
    const body = bodyOf(entries);
    if (!body.basis) throw new Error("Say where the reference is known from.");
    if (this.#theirs && resolve === "mine") body.version = this.#theirs.version;
    try {
      return this.#settle(await call("PUT", this.#path, { body }), entries);
    } catch (error) {
      if (error instanceof ApiError && error.status === 409) await this.#showClash(body);
      throw error;
    }
  }

  /** @param {Reference} saved @param {Entries} entries */
  #settle(saved, entries) {
    const version = String(saved.version);
    this.#version.value = version;
    this.#clash.hidden = true;
    this.draft.settle(entries.map(([name, value]) => [name, name === "version" ? version : value]));
    return saved;
  }

  /** @param {ReturnType<typeof bodyOf>} mine */
  async #showClash(mine) {
    /** @type {Reference} */
    const theirs = await call("GET", this.#path);
    const differences = Object.keys({ ...mine.features, ...theirs.features })
      .filter((id) => mine.features[id] !== theirs.features[id])
      .map((id) => theirs.wording[id] ?? `${inWords(id)}: Not known`);
    if (theirs.basis !== mine.basis) differences.push(`Known from: ${inWords(theirs.basis)}`);
    if (theirs.notes !== mine.notes) differences.push(`Remarks: ${theirs.notes || "None"}`);
    const items = (differences.length ? differences : ["Nothing but its version"]).map(
      (textContent) => Object.assign(document.createElement("li"), { textContent }),
    );
    part(this.#clash, "ul", HTMLElement).replaceChildren(...items);
    this.#clash.hidden = false;
    this.#theirs = theirs;
  }
}

/** @param {string} id */
function inWords(id) {
  return id[0].toUpperCase() + id.slice(1).replace(/[_-]/g, " ");
}

/** @param {Entries} entries */
function bodyOf(entries) {
  /** @type {Reference["features"]} */
  const features = {};
  for (const [name, value] of entries) {
    const [, kind, id] = name.match(/^(flag|choice)-(.*)/) ?? [];
    if (id && value) features[id] = kind === "flag" ? value === "yes" : value;
  }
  const { basis, notes, version } = Object.fromEntries(entries);
  return { basis, features, notes, version: Number(version) };
}

/** @param {Reference} reference @returns {Entries} */
function entriesOf({ basis, features, notes }) {
  /** @type {Entries} */
  const answers = Object.entries(features).map(([id, value]) =>
    typeof value === "boolean" ? [`flag-${id}`, value ? "yes" : "no"] : [`choice-${id}`, value],
  );
  return [["basis", basis], ["notes", notes], ...answers];
}
