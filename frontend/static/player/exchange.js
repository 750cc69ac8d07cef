/** Files into the guest, and files and printouts out of it. Each action gives what to announce. */

import { download } from "../lib/dom.js";
import { _, ngettext } from "../lib/gettext.js";

/** @typedef {(method: string, route: string, body?: object) => Promise<any>} SessionCall */

// The server's limit too, but a browser would send it all before it showed the refusal.
const MOST_MEGABYTES = 250;
const SHOWN_WARNINGS = 2;
const NOT_CONVERTED = new Map([
  ["printout.ps", _("It could not be made into a PDF; the computer may still be printing.")],
  [
    "printout.prn",
    _("It is in a printer's own language. For a PDF, print to a PostScript printer."),
  ],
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
      throw new Error(
        _("The files are too large: one session takes {most_bytes} in all.", {
          most_bytes: `${MOST_MEGABYTES} MB`,
        }),
      );
    }
    const form = new FormData();
    for (const file of files) form.append("file", file);
    const what =
      files.length === 1
        ? _("“{name}”", { name: files[0].name })
        : ngettext("{count} file", "{count} files", files.length);
    this.#announcer.hold(_("Adding {what}…", { what }));
    const { kind, warnings } = await this.#call("POST", "files", form);
    const done =
      kind === "floppy"
        ? _("Put {what} on a floppy, which is now in the drive.", { what })
        : _(
            "Put {what} on a CD, which is now in the drive. The menu below the picture changes discs.",
            { what },
          );
    const notes = warnings.slice(0, SHOWN_WARNINGS).map(noteOn);
    if (warnings.length > notes.length)
      notes.push(_("And {number} more.", { number: warnings.length - notes.length }));
    return [done, ...notes].join(" ");
  }

  async addBlankFloppy() {
    await this.#call("POST", "blank-floppy");
    return _("A blank floppy is in the drive. Save to it, then choose Download files.");
  }

  downloadFiles() {
    return this.#download("files", _("Looking for new and changed files…"));
  }

  downloadPrintout() {
    return this.#download("printout", _("Preparing the printout…"));
  }

  /** @param {string} route @param {string} meanwhile */
  async #download(route, meanwhile) {
    this.#announcer.hold(meanwhile);
    const file = await this.#call("GET", route);
    download(file, file.name);
    return `${_("Downloaded {name}.", { name: file.name })} ${NOT_CONVERTED.get(file.name) ?? ""}`.trim();
  }
}

/** @param {string} warning In English, as the API's records are. */
function noteOn(warning) {
  const [, before, after] = warning.match(/^Renamed (“.*”) to (“.*”)$/) ?? [];
  return before ? _("Renamed {before} to {after}.", { before, after }) : `${warning}.`;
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
        throw new Error(_("A folder cannot be added. Open it and drop its files."));
      }
      return [...transfer.files];
    });
  });
}
