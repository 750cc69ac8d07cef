/** Fixity checks, and collecting unreferenced files. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { onSubmit, refresh } from "../lib/forms.js";
import { poller } from "../lib/poll.js";

const POLL_MS = 3000;

const fixity = part(document, "#fixity", HTMLFormElement);
const isChecking = () => fixity.querySelector("progress") !== null;
const follow = poller(async () => {
  await refresh("#fixity-state").catch(() => {});
  return isChecking();
}, POLL_MS);

onSubmit(fixity, async (data) => {
  await call("POST", "fixity", { body: { files: data.get("files") } });
  await follow();
  return "";
});
if (isChecking()) follow();

const collect = document.getElementById("collect");
if (collect instanceof HTMLFormElement) {
  onSubmit(collect, async () => {
    if (!confirm("Remove the files that nothing uses? This cannot be undone.")) return "";
    const { files } = await call("DELETE", "unreferenced-files?confirm=true");
    await refresh("#unreferenced");
    return `Removed ${files} ${files === 1 ? "file" : "files"}.`;
  });
}
