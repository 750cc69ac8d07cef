/** A description's values in its form. */

/** @typedef {Record<string, unknown>} Values */

const NULL_IF_EMPTY = ["year", "environment", "archival_id"];

/** @param {HTMLFormElement} form @param {string} name */
export function read(form, name) {
  const values = new FormData(form).getAll(name);
  if (name === "platforms") return values;
  const text = String(values[0] ?? "").replaceAll("\r\n", "\n");
  if (!text && NULL_IF_EMPTY.includes(name)) return null;
  if (name === "downloads") return text === "true";
  return name === "year" ? Number(text) : text;
}

/** @param {HTMLFormElement} form @param {string} name @param {unknown} value */
export function write(form, name, value) {
  for (const field of form.querySelectorAll(`[name="${name}"]`)) {
    if (field instanceof HTMLInputElement && field.type === "checkbox") {
      field.checked = Array.isArray(value) && value.includes(field.value);
    } else if (!same(read(form, name), value)) {
      Object.assign(field, { value: value ?? "" });
    }
  }
}

/** @param {HTMLFormElement} form @param {string} name */
export function labelOf(form, name) {
  const holder = form.querySelector(`[name="${name}"]`)?.closest(".field, fieldset");
  const words = holder?.querySelector("legend") ?? holder?.firstChild;
  return words?.textContent?.trim() ?? name;
}

/** @param {unknown} a @param {unknown} b */
export function same(a, b) {
  return JSON.stringify(a) === JSON.stringify(b);
}
