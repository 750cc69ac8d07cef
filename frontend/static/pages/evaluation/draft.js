/** What is typed into a form, kept in this browser until it is saved. */

/** @typedef {[name: string, value: string][]} Entries */

export class Draft {
  #form;
  #key;
  #saved;

  /** @param {HTMLFormElement} form @param {string} key */
  constructor(form, key) {
    this.#form = form;
    this.#key = `eaas.draft.${key}`;
    this.#saved = JSON.stringify(this.entries);
    try {
      const kept = localStorage.getItem(this.#key);
      if (kept) this.fill(JSON.parse(kept));
    } catch {
      // Without storage the form still works.
    }
    form.addEventListener("input", () => this.#keep());
  }

  /** @returns {Entries} */
  get entries() {
    return [...new FormData(this.#form)].map(([name, value]) => [name, String(value)]);
  }

  get changed() {
    return JSON.stringify(this.entries.sort()) !== JSON.stringify(JSON.parse(this.#saved).sort());
  }

  /** @param {Entries} entries */
  fill(entries) {
    for (const field of this.#form.querySelectorAll("input, select, textarea")) {
      const name = field.getAttribute("name");
      const values = entries.filter((entry) => entry[0] === name).map((entry) => entry[1]);
      if (field instanceof HTMLInputElement && ["checkbox", "radio"].includes(field.type)) {
        field.checked = (values.length ? values : [""]).includes(field.value);
      } else if ("value" in field) {
        field.value = values[0] ?? "";
      }
    }
  }

  /** @param {Entries} entries What the server has. Whatever was typed since stays a draft. */
  settle(entries = this.entries) {
    this.#saved = JSON.stringify(entries);
    this.#keep();
  }

  #keep() {
    try {
      if (this.changed) localStorage.setItem(this.#key, JSON.stringify(this.entries));
      else localStorage.removeItem(this.#key);
    } catch {
      // Without storage the form still works.
    }
  }
}
