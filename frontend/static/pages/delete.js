/** The confirmation of a deletion. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { goTo, onSubmit } from "../lib/forms.js";

const form = part(document, "#delete", HTMLFormElement);
const { id } = form.dataset;

onSubmit(form, async (data, tell) => {
  const confirm = String(data.get("confirm")).trim().toLowerCase();
  if (confirm !== id) throw new Error("That is not this work's id. Nothing was deleted.");
  tell("Deleting…");
  const query = new URLSearchParams({ confirm, reason: String(data.get("reason")) });
  await call("DELETE", `artifacts/${id}?${query}`);
  return goTo(`storage/deletions/${id}`);
});
