/** Messages in the page's language. The server puts their translations into the page. */

/** @typedef {Record<string, string | number>} Values */

/** @type {{ messages: Record<string, string[]>, forms: number[] }} */
const catalogue = JSON.parse(
  document.getElementById("translations")?.textContent ?? '{"messages": {}, "forms": []}',
);
const messages = new Map(Object.entries(catalogue.messages));

export const language = document.documentElement.lang || "en";
/** For dates and numbers. The site's English is British. */
export const locale = language === "en" ? "en-GB" : language;

/** @param {string} id @param {Values} [values] For its `{placeholders}`. */
export function _(id, values = {}) {
  return fill(messages.get(id)?.[0] ?? id, values);
}

/** @param {string} id @param {string} plural @param {number} count @param {Values} [values] */
export function ngettext(id, plural, count, values = {}) {
  // Plural rules repeat with each hundred after the first.
  const form = catalogue.forms[count < 200 ? count : 100 + (count % 100)];
  return fill(messages.get(id)?.[form] ?? (count === 1 ? id : plural), { count, ...values });
}

/** The stream and the API's records are in English. @param {string} text One or more messages. */
export function translated(text) {
  if (messages.has(text)) return _(text);
  return text.replace(/\S.*?(\.(?= )|$)/g, (sentence) => _(sentence));
}

/** @param {string} text @param {Values} values */
function fill(text, values) {
  return text.replace(/\{(\w+)\}/g, (whole, name) => {
    const value = Object.hasOwn(values, name) ? values[name] : whole;
    return typeof value === "number" ? value.toLocaleString(locale) : value;
  });
}
