/** The offer to move the works that wait for an environment to one that is ready. */

import { call } from "../../lib/api.js";
import { part } from "../../lib/dom.js";
import { onSubmit, refresh } from "../../lib/forms.js";
import { element, works } from "./elements.js";

/**
 * @typedef {object} Offer
 * @property {string} artifact
 * @property {string} title
 * @property {{name: string} | null} waits_for
 * @property {{name: string}} offered
 * @property {boolean} chosen_by_curator
 */

const form = part(document, "#offers", HTMLFormElement);
const offer = part(form, "div", HTMLElement);
const button = part(form, "button", HTMLButtonElement);

function countTicks() {
  const count = new FormData(form).getAll("artifact").length;
  button.textContent = `Move ${works(count)}`;
  button.disabled = !count;
}

/** @param {Offer} each */
function row(each) {
  const own = each.chosen_by_curator;
  const box = document.createElement("input");
  [box.type, box.name, box.value, box.checked] = ["checkbox", "artifact", each.artifact, !own];
  const from = `${each.waits_for?.name ?? "no environment"}${own ? ", which a curator chose," : ""}`;
  const text = `${each.title}: from ${from} to ${each.offered.name}`;
  return element("label", {}, box, text);
}

async function show() {
  /** @type {Offer[]} */
  const offers = (await call("GET", "environment-offers")).items;
  offer.hidden = button.hidden = !offers.length;
  if (offers.length) form.hidden = false;
  const names = [...new Set(offers.map((each) => `“${each.offered.name}”`))].join(" or ");
  part(form, "p", HTMLElement).textContent =
    `${works(offers.length)} could play now in ${names}, rather than wait for a system that is not ready.`;
  part(form, "fieldset div", HTMLElement).replaceChildren(...offers.map(row));
  countTicks();
}

form.addEventListener("change", countTicks);
onSubmit(form, async (data) => {
  const body = { artifacts: data.getAll("artifact") };
  const moved = (await call("POST", "environment-offers", { body })).items;
  await Promise.all([show(), refresh()]);
  return `Moved ${works(moved.length)}.`;
});
// The list is of use without the offer, so a failure to fetch that is not shown.
show().catch(() => {});
