/** Files into the guest, and files and printouts out of it. Each action gives what to announce. */

import { download } from "../lib/dom.js";

/** @typedef {(method: string, route: string, body?: object) => Promise<any>} SessionCall */

// The server's limit too, but a browser would send it all before it showed the refusal.
const MOST_MEGABYTES = 250;
const SHOWN_WARNINGS = 2;
const NOT_CONVERTED = new Map([
  ["printout.ps", " It could not be made into a PDF; the computer may still be printing."],
  ["printout.prn", " It is in a printer's own language. For a PDF, print to a PostScript printer."],
]);

export class Exchange {
  #call;
  #announcer;

  /** @param {SessionCall} call @param {import("./announcer.js").Announcer} announcer */
  constructor(call, announcer) {
    this.#call = call;
    this.#announcer = announcer;
  }

  /** @param {File[]} files */
  async addFiles(files) {
    if (files.reduce((size, file) => size + file.size, 0) > MOST_MEGABYTES * 1e6) {
      throw new Error(`The files are too large: one session takes ${MOST_MEGABYTES} MB in all.`);
    }
    const form = new FormData();
    for (const file of files) form.append("file", file);
    const what = files.length === 1 ? `“${files[0].name}”` : `${files.length} files`;
    this.#announcer.hold(`Adding ${what}…`);
    const { kind, warnings } = await this.#call("POST", "files", form);
    const where =
      kind === "floppy"
        ? "a floppy, which is now in the drive"
        : "a CD, which is now in the drive. The menu below the picture changes discs";
    const notes = warnings.slice(0, SHOWN_WARNINGS);
    if (warnings.length > notes.length) notes.push(`And ${warnings.length - notes.length} more`);
    return `${[`Put ${what} on ${where}`, ...notes].join(". ")}.`;
  }

  async addBlankFloppy() {
    await this.#call("POST", "blank-floppy");
    return "A blank floppy is in the drive. Save to it, then choose Download files.";
  }

  downloadFiles() {
    return this.#download("files", "Looking for new and changed files…");
  }

  downloadPrintout() {
    return this.#download("printout", "Preparing the printout…");
  }

  /** @param {string} route @param {string} meanwhile */
  async #download(route, meanwhile) {
    this.#announcer.hold(meanwhile);
    const file = await this.#call("GET", route);
    download(file, file.name);
    return `Downloaded ${file.name}.${NOT_CONVERTED.get(file.name) ?? ""}`;
  }
}

/**
 * @param {HTMLElement} target Has the class `dropping` while it would take what is dragged over it.
 * @param {() => boolean} isReady
 * @param {(dropped: () => File[]) => void} take Is given a function that may refuse the drop.
 */
export function acceptDrops(target, isReady, take) {
  target.addEventListener("dragover", (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    // Even when not ready, or the browser would leave the page to show the file.
    event.preventDefault();
    event.dataTransfer.dropEffect = isReady() ? "copy" : "none";
    target.classList.toggle("dropping", isReady());
  });
  target.addEventListener("dragleave", () => target.classList.remove("dropping"));
  target.addEventListener("drop", (event) => {
    target.classList.remove("dropping");
    const transfer = event.dataTransfer;
    if (!transfer?.files.length) return;
    event.preventDefault();
    if (!isReady()) return;
    take(() => {
      if ([...transfer.items].some((item) => item.webkitGetAsEntry()?.isDirectory)) {
        throw new Error("A folder cannot be added. Open it and drop its files.");
      }
      return [...transfer.files];
    });
  });
}
