/** The forms that make a new revision of an environment. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { filledIn, goTo, onSubmit } from "../lib/forms.js";
import { chosenIn, ingestSoftware, upload } from "../lib/upload.js";

const id = part(document, "[data-environment]", HTMLElement).dataset.environment;

/** @param {string} method @param {string} route @param {object} body */
async function revise(method, route, body) {
  return goTo(`environments/${(await call(method, route, { body })).id}`);
}

/** @param {string} selector */
const form = (selector) => part(document, selector, HTMLFormElement);

onSubmit(form("#describe"), (data) => revise("POST", "environments", filledIn(data)));
onSubmit(form("#revert"), (data) => revise("POST", `environments/${id}/revert`, filledIn(data)));
onSubmit(form("#fork"), (data) => revise("POST", `environments/${id}/fork`, filledIn(data)));

for (const supply of document.forms) {
  if (!supply.dataset.supply) continue;
  onSubmit(supply, async (data, tell) => {
    const body = { upload: await upload(chosenIn(data), tell) };
    return revise("PUT", `environments/${id}/${supply.dataset.supply}`, body);
  });
}

if (document.querySelector("#name-runtime")) {
  onSubmit(form("#name-runtime"), (data) => {
    const [artifact, ...path] = String(data.get("projector")).split("/");
    const body = { artifact, path: path.join("/"), opens: data.get("opens") || null };
    return revise("POST", `environments/${id}/runtimes`, body);
  });
}

if (document.querySelector("#limits")) {
  onSubmit(form("#limits"), async (data) => {
    const groups = String(data.get("groups"))
      .split("\n")
      .filter((line) => line.trim());
    await call("PUT", `environments/${id}/limits`, { body: { ...filledIn(data), groups } });
    return goTo(`environments/${id}`);
  });
}

if (document.querySelector("#prepare")) {
  onSubmit(form("#prepare"), async (data, tell) => {
    const artifacts = data.getAll("artifact");
    const chosen = chosenIn(data);
    if (chosen.length) artifacts.unshift(await ingestSoftware(chosen, tell));
    const plan = {
      environment: id,
      id: data.get("id") || null,
      blank_disk_mb: data.get("start") === "blank" ? data.get("size") : null,
      artifacts,
    };
    return goTo(`drafts/${(await call("POST", "drafts", { body: plan })).id}?autoplay=1`);
  });
}
