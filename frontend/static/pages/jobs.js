/** The page of jobs: following, cancelling and retrying them. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { onSubmit, refresh } from "../lib/forms.js";
import { poller } from "../lib/poll.js";

const POLL_MILLISECONDS = 2000;

const form = part(document, "#jobs", HTMLFormElement);

async function renew() {
  // Someone may be copying the text of a problem.
  if (document.hidden || getSelection()?.type === "Range") return true;
  const focused = form.querySelector("#job-list :focus");
  if (focused instanceof HTMLAnchorElement) return true;
  await refresh();
  if (focused) {
    const again = document.getElementById(focused.id) ?? part(form, "output", HTMLElement);
    again.focus({ preventScroll: true });
  }
  return true;
}

// The server may be restarting.
const follow = poller(renew, POLL_MILLISECONDS, () => {});

onSubmit(form, async (data) => {
  const job = await call("POST", `jobs/${data.get("action")}`);
  getSelection()?.removeAllRanges();
  await follow();
  return `${job.title}: ${job.state === "waiting" ? "queued again" : job.state}.`;
});
follow();
