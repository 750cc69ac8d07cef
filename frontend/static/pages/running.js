/** The buttons on the page of sessions and nodes. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { onSubmit, refresh } from "../lib/forms.js";

const form = part(document, "#running", HTMLFormElement);

/** @param {FormData} data @returns {Promise<string>} What was done. */
async function act(data) {
  if (data.has("end")) {
    if (!confirm("End this session? Whoever is using it will be interrupted.")) return "";
    await call("POST", `sessions/${data.get("end")}/end`);
    return "The session has ended.";
  }
  const node = data.get("drain") ?? data.get("resume");
  if (node === null) return `As of ${new Date().toLocaleTimeString()}.`;
  const drained = data.has("drain");
  await call("PATCH", `nodes/${encodeURIComponent(String(node))}`, { body: { drained } });
  return drained ? `${node} takes no new work.` : `${node} takes work again.`;
}

onSubmit(form, async (data) => {
  try {
    return await act(data);
  } finally {
    await refresh();
    // The pressed button may be gone, and the answer appears beside this one.
    part(form, "[value=refresh]", HTMLElement).focus();
  }
});
