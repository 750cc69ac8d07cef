/** Removing a web archive on the desk. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { onSubmit } from "../lib/forms.js";

const id = part(document, "[data-artifact]", HTMLElement).dataset.artifact;

for (const form of document.forms) {
  const name = form.dataset.webArchive;
  if (!name) continue;
  onSubmit(form, async (data) => {
    if (!confirm(`Remove “${name}” and delete its file? This cannot be undone.`)) return "";
    await call("DELETE", `artifacts/${id}/web-archives/${data.get("sha256")}`);
    // The other attachments' addresses have changed with their places.
    location.reload();
    return "";
  });
}
