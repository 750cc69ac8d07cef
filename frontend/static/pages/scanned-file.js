/** The forms on the page of a scanned file. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { goTo, onSubmit, refresh } from "../lib/forms.js";

const file = `scanned-files/${part(document, "[data-file]", HTMLElement).dataset.file}`;

const note = part(document, "#note", HTMLFormElement);
onSubmit(note, async (data) => {
  await call("POST", `${file}/notes`, { body: { text: data.get("text") } });
  note.reset();
  await refresh();
  return "Note added.";
});

onSubmit(part(document, "#notes", HTMLFormElement), async (data) => {
  if (!confirm("Delete this note for good?")) return "";
  await call("DELETE", `${file}/notes/${data.get("note")}`);
  await refresh();
  return "Note deleted.";
});

onSubmit(part(document, "#move", HTMLFormElement), async (data) => {
  const moved = await call("POST", `${file}/confirm-move`, { body: { to: data.get("to") } });
  goTo(`scanned-files/${moved.id}`);
  return "Move confirmed.";
});
