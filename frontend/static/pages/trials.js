/** Starting trials, following them, and choosing among a work's candidates. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { onSubmit, refresh } from "../lib/forms.js";
import { poller } from "../lib/poll.js";

const POLL_MILLISECONDS = 3000;

const form = part(document, "#trials", HTMLFormElement);
const artifact = form.closest("[data-artifact]")?.getAttribute("data-artifact");
const isWaiting = () => Boolean(form.querySelector("progress"));

async function renew() {
  if (!isWaiting()) return false;
  await refresh("#trial-state");
  // The trial may have changed the environment and the program.
  if (!isWaiting() && artifact) await refresh();
  return isWaiting();
}

// A failure is not shown, since the server may be restarting.
const follow = poller(renew, POLL_MILLISECONDS, () => {});

onSubmit(form, async (data) => {
  if (data.has("choose")) {
    await call("PATCH", `artifacts/${artifact}`, { body: JSON.parse(String(data.get("choose"))) });
    location.reload();
    return "";
  }
  await call("POST", "trials", { body: { artifacts: String(data.get("begin")).split(" ") } });
  await refresh("#trial-state");
  follow();
  return "";
});
follow();
