/** Adding artifacts on the work list's page: dropped, chosen, or fetched from the repository. */

import { call, messageOf } from "../../lib/api.js";
import { part } from "../../lib/dom.js";
import { filledIn, onSubmit } from "../../lib/forms.js";
import { droppedIn, upload } from "../../lib/upload.js";
import { button, element } from "./elements.js";
import { followJobs, progressRow, showStep } from "./jobs.js";

const intake = part(document, "#intake", HTMLElement);
const sending = part(document, "#sending", HTMLElement);
let queue = Promise.resolve();

function afterwards() {
  /** @param {string} name */
  const ticked = (name) => part(intake, `[name=${name}]`, HTMLInputElement).checked;
  return { trial: ticked("trial"), publish: ticked("publish") };
}

/**
 * One drop after another, so that the first is ingested while the next is sent.
 * @param {string[]} names
 * @param {Promise<import("../../lib/upload.js").Chosen[]> | import("../../lib/upload.js").Chosen[]} files
 */
function send(names, files) {
  const grouping = part(intake, "[name=grouping]", HTMLSelectElement).value;
  const after = afterwards();
  const name = names.length > 1 ? `${names[0]} and ${names.length - 1} more` : `${names[0]}`;
  const row = progressRow(element("span", {}, name), true);
  showStep(row, "Waiting to be sent", 0);
  sending.append(row);
  queue = queue.then(async () => {
    try {
      const chosen = await files;
      if (!chosen.length) throw new Error("There are no files in it.");
      const id = await upload(chosen, (words, fraction) => showStep(row, words, fraction));
      await call("POST", "ingests", { body: { upload: id, grouping, ...after } });
      await followJobs();
      row.remove();
    } catch (error) {
      const again = () => {
        row.remove();
        send(names, files);
      };
      showStep(row, messageOf(error), null);
      row.classList.add("failed");
      part(row, ".actions", HTMLElement).append(
        button("Try again", again),
        button("Dismiss", () => row.remove()),
      );
    }
  });
}

for (const chooser of intake.querySelectorAll("input")) {
  if (chooser.type !== "file") continue;
  const take = () => {
    const files = [...(chooser.files ?? [])];
    const chosen = files.map((file) => ({ path: file.webkitRelativePath || file.name, file }));
    const names = new Set(chosen.map(({ path }) => path.replace(/\/.*/s, "")));
    if (chosen.length) send([...names], chosen);
    chooser.value = "";
  };
  chooser.addEventListener("change", take);
  // On a slow link, files may have been chosen before this script arrived.
  take();
}

// The whole page takes a drop, since a near miss would make the browser leave for the file.
document.addEventListener("dragover", (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  intake.classList.add("over");
});
document.addEventListener("dragleave", () => intake.classList.remove("over"));
document.addEventListener("drop", (event) => {
  intake.classList.remove("over");
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  const names = [...event.dataTransfer.files].map((file) => file.name);
  send(names, droppedIn(event.dataTransfer));
});

addEventListener("beforeunload", (event) => {
  if (sending.querySelector("li:not(.failed)")) event.preventDefault();
});

const fetching = document.querySelector("#fetch");
if (fetching instanceof HTMLFormElement) {
  onSubmit(fetching, async (data) => {
    await call("POST", "ingests", { body: { ...filledIn(data), ...afterwards() } });
    fetching.reset();
    await followJobs();
    return "";
  });
}

followJobs();
