/** Starting the check of an environment's system, and following it. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { onSubmit, refresh } from "../lib/forms.js";
import { poller } from "../lib/poll.js";

const POLL_MILLISECONDS = 3000;

const id = part(document, "[data-environment]", HTMLElement).dataset.environment;
const form = part(document, "#system-check", HTMLFormElement);
const isWaiting = () => Boolean(form.querySelector("progress"));

async function renew() {
  if (isWaiting()) await refresh("#check-state");
  return isWaiting();
}

// A failure is not shown, since the server may be restarting.
const follow = poller(renew, POLL_MILLISECONDS, () => {});

onSubmit(form, async () => {
  await call("POST", `environments/${id}/check`, { body: {} });
  await refresh("#check-state");
  follow();
  return "";
});
follow();
