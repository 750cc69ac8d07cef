/** Browsing the files on an artifact's media. */

import { apiUrl, call, messageOf } from "../../lib/api.js";
import { part } from "../../lib/dom.js";
import { showCopies } from "./copies.js";
import { button, element, size } from "./elements.js";

/** @typedef {Record<string, any> & { path: string }} FoundFile */

const PAUSE_MS = 200;

/**
 * @param {HTMLElement} section
 * @param {string} route The artifact's.
 * @param {(path: string) => Promise<void>} start Runs a program.
 */
export function browseFiles(section, route, start) {
  const volume = part(section, "[name=volume]", HTMLSelectElement);
  const search = part(section, "[name=find]", HTMLInputElement);
  const more = part(section, "[name=more]", HTMLButtonElement);
  const listing = part(section, ".listing", HTMLElement);
  const trail = part(section, ".trail", HTMLElement);
  const output = part(section, "output", HTMLOutputElement);
  let [folder, latest, timer, after] = ["", 0, 0, 0];

  /** @param {unknown} error */
  function complain(error) {
    output.className = "failed";
    output.textContent = messageOf(error);
  }

  /** @param {boolean} [goOn] Whether to add the next page to those shown. */
  async function show(goOn = false) {
    const [turn, q] = [++latest, search.value.trim()];
    const query = `${volume.value}&${new URLSearchParams(q ? { q } : { folder })}`;
    /** @type {[{ items: FoundFile[] }, { items: FoundFile[], next: string | null }]} */
    const [folders, files] = await Promise.all([
      q || goOn ? { items: [] } : call("GET", `${route}/folders?${query}`),
      call("GET", `${route}/files?${query}&after=${goOn ? after : 0}`),
    ]);
    if (turn !== latest) return;
    if (!goOn) listing.replaceChildren();
    listing.append(...folders.items.map(folderRow), ...files.items.map((f) => fileRow(f, !!q)));
    after = files.items.at(-1)?.id ?? 0;
    more.hidden = !files.next;
    output.className = "quiet";
    output.textContent = listing.children.length ? "" : "No files.";
    const names = q || !folder ? [] : folder.split("/");
    trail.replaceChildren(
      button("Top", () => open("")),
      ...names.map((name, n) => button(name, () => open(names.slice(0, n + 1).join("/")))),
    );
  }

  /** @param {string} path */
  async function open(path) {
    [folder, search.value] = [path, ""];
    await show().catch(complain);
    part(trail, "button:last-child", HTMLElement).focus({ preventScroll: true });
  }

  /** @param {FoundFile} found */
  function folderRow({ path, file_count }) {
    const row = button("", () => open(path), "entry folder");
    row.append(...cells(`${baseName(path)}/`, "Folder", `${file_count} inside`));
    return element("li", {}, row);
  }

  /** @param {FoundFile} file @param {boolean} wholePath */
  function fileRow(file, wholePath) {
    const name = wholePath ? file.path : baseName(file.path);
    const line = cells(name, file.format_name ?? "Unidentified", size(file.size));
    const href = apiUrl(`${route}/files/${file.id}`).href;
    const download = element("a", { className: "button", href, download: "" }, "Download");
    const actions = element("div", { className: "actions" }, download);
    if (file.runs_on.length || file.director || /\.(exe|com|bat)$/i.test(file.path)) {
      const run = () => start(file.path).catch(complain);
      actions.append(button("Start this program", run, "button primary"));
    }
    const summary = element("summary", { className: "entry" }, ...line);
    const copies = element("div", { className: "copy" });
    const details = element("details", {}, summary, factsOf(file), actions, copies);
    details.addEventListener("toggle", () => {
      if (details.open) showCopies(copies, route, file.id).catch(complain);
      else copies.replaceChildren();
    });
    return element("li", {}, details);
  }

  volume.addEventListener("change", () => {
    folder = "";
    show().catch(complain);
  });
  search.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(() => show().catch(complain), PAUSE_MS);
  });
  more.addEventListener("click", () => show(true).catch(complain));
  show().catch(complain);
}

/** @param {string} path */
function baseName(path) {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** @param {...string} texts */
function cells(...texts) {
  return texts.map((text) => element("span", {}, text));
}

/** @param {FoundFile} file */
function factsOf(file) {
  const facts = {
    format: [file.format_name, file.format_version].filter(Boolean).join(" "),
    "PRONOM id": file.puid,
    "media type": file.mime,
    modified: file.modified?.slice(0, 16).replace("T", " "),
    "runs on": file.runs_on.join(", "),
    Director: file.director && Object.values(file.director).filter(Boolean).join(", "),
    "type, creator": file.mac_type && `${file.mac_type}, ${file.mac_creator}`,
    "resource fork": file.resource_size ? size(file.resource_size) : null,
    ...file.metadata,
    problem: file.problem,
    "SHA-256": file.sha256,
  };
  const rows = Object.entries(facts)
    .filter(([, value]) => value !== null && value !== "")
    .map(([name, value]) => {
      const text = typeof value === "object" ? JSON.stringify(value) : String(value);
      const term = element("dt", {}, name.replaceAll("_", " "));
      return element("div", {}, term, element("dd", {}, text));
    });
  return element("dl", { className: "facts" }, ...rows);
}
