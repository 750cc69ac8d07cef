/** A visitor's report of a failure, or suggestion of another set-up. */

import { ApiError, call } from "../../lib/api.js";
import { part } from "../../lib/dom.js";
import { onSubmit } from "../../lib/forms.js";
import { _ } from "../../lib/gettext.js";
import { currentPlayer, failuresIn } from "./findings.js";

const section = part(document, "#reporting", HTMLElement);
const form = part(section, "form", HTMLFormElement);
const path = `artifacts/${section.dataset.work}/reports`;

onSubmit(form, async (data) => {
  const ticket = currentPlayer()?.ticket;
  const body = {
    failures: failuresIn(data),
    notes: data.get("notes"),
    suggestion: data.get("suggestion"),
  };
  try {
    await call("POST", path, { body: { ...body, session: ticket?.id }, token: ticket?.token });
  } catch (error) {
    const forgotten = ticket && error instanceof ApiError && [401, 404].includes(error.status);
    if (!forgotten) throw error;
    // The session ended long ago. The report is still worth having without its conditions.
    await call("POST", path, { body });
  }
  form.reset();
  return _("Thank you. A curator will read your report.");
});
