/** Rescanning a collection folder, and deciding on its moves. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { onSubmit, refresh } from "../lib/forms.js";
import { poll } from "../lib/poll.js";

const POLL_MILLISECONDS = 700;

const page = part(document, "[data-folder]", HTMLElement);
const folder = `folders/${page.dataset.folder}`;

const scan = part(document, "#scan", HTMLFormElement);
onSubmit(scan, async (data) => {
  part(scan, "output", HTMLOutputElement).textContent = "Scanning…";
  let status = await call("GET", folder);
  if (!status.scanning && !("scanning" in page.dataset)) {
    status = await call("POST", `${folder}/scan`, { body: { ingest: data.has("ingest") } });
  }
  delete page.dataset.scanning;
  await poll(async () => {
    status = await call("GET", folder);
    return status.scanning;
  }, POLL_MILLISECONDS);
  await refresh();
  if (status.problem) throw new Error("The scan failed.");
  return "Scanned.";
});
// Follows a scan that was under way when the page opened.
if ("scanning" in page.dataset) scan.requestSubmit();

onSubmit(part(document, "#moves", HTMLFormElement), async (data) => {
  const message = await decide(data);
  await refresh();
  return message;
});

/** @param {FormData} data */
async function decide(data) {
  if (data.has("all")) {
    const { items } = await call("POST", `${folder}/moves/confirm`);
    return `Moves confirmed: ${items.length}.`;
  }
  if (data.has("reject")) {
    await call("POST", `scanned-files/${data.get("reject")}/reject-move`);
    return "The file counts as missing, and keeps its notes.";
  }
  const file = data.get("confirm");
  const to = data.get(`to-${file}`);
  if (!to) throw new Error("Choose where the file went.");
  await call("POST", `scanned-files/${file}/confirm-move`, { body: { to } });
  return "Move confirmed.";
}
