/** Starting a first look, and following it. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { onSubmit, refresh } from "../lib/forms.js";
import { poll } from "../lib/poll.js";

const POLL_MILLISECONDS = 1500;
const RUN = "first-looks/run";

const form = part(document, "#run", HTMLFormElement);

onSubmit(form, async (data) => {
  const action = data.get("action");
  const seconds = Number(data.get("seconds")) || null;
  const body = action === "resume" ? { resume: true } : { seconds, only_new: action === "new" };
  const run = await (action === "stop" ? call("DELETE", RUN) : call("POST", RUN, { body }));
  await refresh();
  return run.total === 0 ? "There is nothing to look at." : "";
});

/** The page is renewed only when the run has moved on, so that focus and selection stay. */
async function follow() {
  const bar = form.querySelector("progress");
  const run = bar && (await call("GET", RUN));
  if (bar && (!run.running || run.done !== bar.value)) await refresh();
  return true;
}
// A failure is not shown, since the server may be restarting.
poll(follow, POLL_MILLISECONDS, () => {});
