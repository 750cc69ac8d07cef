/** The curator's page of one work. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { filledIn, goTo, onSubmit, refresh } from "../lib/forms.js";
import { Player } from "../player/player.js";
import { convertAll } from "./desk/copies.js";
import { DescriptionForm } from "./desk/description.js";
import { browseFiles } from "./desk/files.js";

/** @param {string} selector */
const form = (selector) => part(document, selector, HTMLFormElement);

const player = part(document, "eaas-player", Player);
const trial = part(document, "#trial", HTMLElement);
const { artifact: id, filter } = part(document, "[data-artifact]", HTMLElement).dataset;
const route = `artifacts/${id}`;
const description = new DescriptionForm(form("#description"), route);

/** @param {HTMLElement | null} [tried] The button of an environment that is only tried. */
async function play(tried) {
  player.scrollIntoView({ block: "nearest" });
  const started = player.start(tried ? { environment: tried.getAttribute("value") } : {});
  trial.hidden = !tried;
  trial.textContent = `Trying ${tried?.dataset.name}. Nothing changes for visitors until you choose it.`;
  await started;
}

player.addEventListener("statechange", () => {
  if (player.dataset.state === "ended") trial.hidden = true;
  // A run may have missed a library.
  if (["running", "ended"].includes(player.dataset.state ?? "")) {
    refresh("#notices, #installations, #needs").catch(() => {});
  }
});

/** Panels save what they hold when they hear `beforenext`. One that cannot keeps the page here. */
function savePanels() {
  /** @type {Promise<unknown>[]} */
  const saves = [];
  const waitFor = (/** @type {Promise<unknown>} */ save) => saves.push(save);
  document.dispatchEvent(new CustomEvent("beforenext", { detail: { waitFor } }));
  return Promise.all(saves);
}

async function saveAndGoOn() {
  // Asked first, because a new title moves this work in the list.
  const { items } = await call("GET", `work-list?${filter}&after=${id}&limit=1`);
  await description.save();
  await savePanels();
  await player.stop();
  const [next] = items;
  if (!next) return goTo(`desk?${filter}`);
  const query = new URLSearchParams(filter);
  if (next.kind === "work" && next.playable) query.set("autoplay", "1");
  return goTo(`desk/${next.id}?${query}`);
}

onSubmit(form("#description"), async (data) => {
  if (data.has("then")) {
    return saveAndGoOn().catch((error) => {
      form("#description").scrollIntoView({ block: "end" });
      throw error;
    });
  }
  const changes = await description.save();
  await refresh();
  if ("environment" in changes) await (changes.environment ? play() : player.stop());
  return "Description saved.";
});

// Enter would press the form's first button, which is the one that leaves for the next work.
form("#description").addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.isComposing) return;
  if (!(event.target instanceof HTMLInputElement)) return;
  event.preventDefault();
  form("#description").requestSubmit();
});

onSubmit(form("#publication"), async (data) => {
  const action = data.get("action");
  // Or a work would open to everyone while the form showed a narrower access.
  if (action === "publish") await description.save();
  await call("POST", `${route}/${action}`);
  await refresh();
  part(form("#publication"), "button", HTMLElement).focus();
  return "";
});

onSubmit(form("#environments"), async (data) => {
  if (data.has("try")) {
    const selector = `[name=try][value="${CSS.escape(String(data.get("try")))}"]`;
    await play(part(form("#environments"), selector, HTMLElement));
    return "";
  }
  await description.set("environment", String(data.get("choose")));
  trial.hidden = true;
  await refresh();
  return "Environment chosen.";
});

onSubmit(form("#settings"), async (data) => {
  /** @type {Record<string, any>} */
  const body = { options: {}, display: {} };
  for (const [field, value] of Object.entries(filledIn(data))) {
    const [group, name] = field.split(/\.(.*)/);
    if (name) body[group][name] = value;
    else body[field] = value;
  }
  await call("PUT", `${route}/settings`, { body });
  await Promise.all([refresh(), play()]);
  return "Settings saved.";
});

onSubmit(form("#installing"), async (data) => {
  const { plan, library, program } = filledIn(data);
  if (plan) {
    const draft = await call("POST", "drafts", { body: JSON.parse(String(plan)) });
    await player.stop();
    return goTo(`drafts/${draft.id}?autoplay=1`);
  }
  if (library) {
    await call("POST", `${route}/libraries/${encodeURIComponent(String(library))}`);
    // Its environment may now be one that this page does not list.
    await player.stop();
    return goTo(`desk/${id}?autoplay=1&${filter}`);
  }
  await description.set("program", String(program));
  await Promise.all([refresh(), play()]);
  return "";
});

const files = document.getElementById("files");
if (files) {
  convertAll(part(document, "#copies", HTMLElement), route);
  browseFiles(files, route, async (path) => {
    await description.set("program", path);
    await Promise.all([refresh(), play()]);
  });
}
