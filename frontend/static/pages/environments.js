/** The list of environments: importing one. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { onSubmit, refresh } from "../lib/forms.js";
import { chosenIn, upload } from "../lib/upload.js";

const form = part(document, "#import", HTMLFormElement);
onSubmit(form, async (data, tell) => {
  const body = { upload: await upload(chosenIn(data), tell) };
  /** @type {{ id: string, not_carried_over: string[] }} */
  const { id, not_carried_over: lost } = await call("POST", "environment-imports", { body });
  const items = lost.map((text) =>
    Object.assign(document.createElement("li"), { innerText: text }),
  );
  part(form, "ul", HTMLUListElement).replaceChildren(...items);
  await refresh();
  return `Imported as ${id}.${lost.length ? " These were not carried over:" : ""}`;
});
