/** Access copies in the file browser: of one file, and of all. */

import { apiUrl, call, messageOf } from "../../lib/api.js";
import { part } from "../../lib/dom.js";
import { onSubmit } from "../../lib/forms.js";
import { poller } from "../../lib/poll.js";
import { element, size } from "./elements.js";

/** @typedef {Record<string, any> & { losses: string[], converters: string[] }} Copy */

const POLL_MS = 1000;
const PREVIEWED_BYTES = 64_000;

/**
 * Fills `place` with a file's copies and the means to make one, if any converter reads it.
 * @param {HTMLElement} place
 * @param {string} route The artifact's.
 * @param {number} file
 */
export async function showCopies(place, route, file) {
  const own = `${route}/files/${file}/copies`;
  /** @type {{ formats: { id: string, name: string }[], copies: Copy[], failures: any[] }} */
  const { formats, copies, failures } = await call("GET", own);
  const made = new Map(copies.map((copy) => [copy.format, copy]));
  const names = new Map(formats.map(({ id, name }) => [id, name]));
  for (const copy of copies) names.set(copy.format, copy.format_name);
  if (!names.size) return;
  const options = [...names].map(([value, name]) => element("option", { value }, name));
  const format = document.createElement("select");
  format.append(...options);
  const make = element("button", { className: "button" }, "Make a copy");
  const remove = element("button", { className: "button", name: "delete" }, "Delete the copy");
  const [output, result] = [element("output"), element("div")];
  const field = element("label", { className: "field" }, "Access copy", format);
  const form = element("form", { className: "copy-choice" }, field, make, remove, output);

  function show() {
    const copy = made.get(format.value);
    make.textContent = copy ? "Make it again" : "Make a copy";
    make.hidden = !formats.some(({ id }) => id === format.value);
    remove.hidden = !copy;
    result.replaceChildren(...(copy ? shown(copy, apiUrl(`${route}/copies/${copy.id}`)) : []));
    output.className = "failed";
    output.textContent = copy ? "" : (failures.find((f) => f.format === format.value)?.cause ?? "");
  }

  onSubmit(form, async (data, tell) => {
    const chosen = format.value;
    if (data.has("delete")) {
      await call("DELETE", `${route}/copies/${made.get(chosen)?.id}`);
      made.delete(chosen);
    } else {
      tell("Converting…");
      const body = { format: chosen, again: made.has(chosen) };
      made.set(chosen, await call("POST", own, { body }));
    }
    document.dispatchEvent(new Event("copieschange"));
    show();
    format.focus({ preventScroll: true });
    return "";
  });
  format.addEventListener("change", show);
  format.value = [...names.keys()].find((id) => made.has(id)) ?? format.value;
  place.replaceChildren(form, result);
  show();
}

/** @param {Copy} copy @param {URL} url */
function shown(copy, url) {
  const verdict = copy.lossless ? "No loss" : copy.lossless === null ? "Not compared" : "Loss";
  const badge = element("span", { className: copy.lossless ? "badge good" : "badge" }, verdict);
  const by = ` ${size(copy.size)}, by ${copy.converters.join(", then ")}`;
  const losses = copy.losses.map((loss) => element("li", {}, loss));
  const href = `${url}?download=true`;
  const download = element("a", { className: "button", href }, `Download ${copy.name}`);
  const report = element("pre", { tabIndex: 0 }, JSON.stringify(copy.report, null, 2));
  return [
    preview(copy, url),
    element("p", {}, badge, element("span", { className: "quiet" }, by)),
    losses.length ? element("ul", { className: "losses" }, ...losses) : "",
    element("details", {}, element("summary", {}, "Whole report"), report),
    element("p", {}, download),
  ];
}

/** @param {Copy} copy @param {URL} url */
function preview(copy, url) {
  const [kind] = copy.mime.split("/");
  const properties = { src: url.href, className: "copy-preview" };
  if (kind === "text") return textPreview(copy, url);
  const shown =
    kind === "image"
      ? element("img", { ...properties, alt: `The copy of ${copy.source_path}` })
      : element(kind === "audio" ? "audio" : "video", { ...properties, controls: true });
  const apology = "This browser cannot show this format. Download the copy to open it.";
  shown.onerror = () => shown.replaceWith(element("p", { className: "quiet" }, apology));
  return shown;
}

/** @param {Copy} copy @param {URL} url */
function textPreview(copy, url) {
  const text = element("pre", { className: "copy-preview", tabIndex: 0 });
  const isLong = copy.size > PREVIEWED_BYTES;
  fetch(url, { headers: isLong ? { Range: `bytes=0-${PREVIEWED_BYTES - 1}` } : {} })
    .then((answer) => answer.text())
    .then((start) => (isLong ? `${start.slice(0, -1)}…` : start), messageOf)
    .then((shown) => text.append(shown));
  return text;
}

/**
 * @param {HTMLElement} section
 * @param {string} route The artifact's.
 */
export function convertAll(section, route) {
  const form = part(section, "#conversion", HTMLFormElement);
  const bar = part(form, "progress", HTMLProgressElement);
  const start = part(form, "[value=start]", HTMLButtonElement);
  const stop = part(form, "[value=stop]", HTMLButtonElement);
  const remove = part(form, "[value=delete]", HTMLButtonElement);
  const summary = part(form, "[role=status]", HTMLElement);
  const failures = part(form, ".copy-failures", HTMLElement);
  const follow = poller(update, POLL_MS);

  async function update() {
    const state = await call("GET", `${route}/conversion`).catch((error) => {
      summary.textContent = messageOf(error);
    });
    if (!state) return !stop.hidden;
    const { running, total, converted, failed, problem } = state;
    const hadFocus = form.contains(document.activeElement) && stop.hidden === running;
    [bar.hidden, stop.hidden, start.hidden] = [!running, !running, running || converted >= total];
    remove.hidden = running || !converted;
    if (hadFocus) (running ? stop : start).focus({ preventScroll: true });
    [bar.max, bar.value] = [total || 1, converted + failed];
    const counts = `${converted} of ${total} converted${failed ? `, ${failed} failed` : ""}.`;
    const more = running ? "It goes on if you leave this page." : (problem ?? "");
    summary.textContent = total ? `${counts} ${more}` : "No converter reads any of these files.";
    failures.replaceChildren(
      ...state.failures.map((/** @type {{ cause: string }} */ f) => element("li", {}, f.cause)),
    );
    return running;
  }

  onSubmit(form, async (data) => {
    const action = data.get("action");
    if (action !== "delete") {
      await call(action === "stop" ? "DELETE" : "POST", `${route}/conversion`);
    } else if (confirm("Delete all of this work's access copies? They can be made again.")) {
      await call("DELETE", `${route}/copies`);
    }
    await follow();
    return "";
  });
  follow();
  document.addEventListener("copieschange", follow);

  const sharing = part(section, "#copies-public", HTMLFormElement);
  const box = part(sharing, "input", HTMLInputElement);
  box.addEventListener("change", () => sharing.requestSubmit());
  onSubmit(sharing, async () => {
    const wanted = box.checked;
    box.checked = !wanted;
    await call("PUT", `${route}/copies-public`, { body: { public: wanted } });
    box.checked = wanted;
    return wanted ? "Shown to whoever may see this work." : "Shown only to curators.";
  });
}
