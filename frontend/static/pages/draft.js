/** Running, saving or discarding an environment in preparation. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { filledIn, goTo, onSubmit } from "../lib/forms.js";
import { Player } from "../player/player.js";

const { dataset } = part(document, "[data-draft]", HTMLElement);
const draft = `drafts/${dataset.draft}`;
const desk = dataset.work && `desk/${dataset.work}`;

const player = part(document, "eaas-player", Player);
const startFrom = document.getElementById("start-from");

document.getElementById("browse")?.addEventListener("click", () => player.start({ boot: true }));

if (startFrom instanceof HTMLFormElement) {
  startFrom.addEventListener("change", () => startFrom.requestSubmit());
  onSubmit(startFrom, async (data) => {
    const body = { start_from: data.get("start_from") || null };
    player.wishes = body;
    if (!["running", "paused"].includes(player.dataset.state ?? "")) return "";
    await call("POST", `sessions/${player.ticket?.id}/start-from`, { body });
    return "This holds from the next restart.";
  });
}

/** @param {string} session One that was left running, perhaps in another tab. */
async function returnTo(session) {
  const found = await call("POST", `sessions/${session}/rejoin`).catch(() => null);
  if (!found) {
    part(document, "#taken", HTMLElement).hidden = false;
    return;
  }
  const { start_from, ...ticket } = found;
  player.wishes = { start_from };
  if (startFrom) part(startFrom, "select", HTMLSelectElement).value = start_from ?? "";
  player.returnTo(ticket);
}

if (dataset.running) returnTo(dataset.running);

onSubmit(part(document, "#save", HTMLFormElement), async (data, tell) => {
  const { discard, id, note, ...software } = filledIn(data);
  if (discard) {
    if (!confirm("Discard everything that was done in this draft?")) return "";
    await call("DELETE", draft);
    return goTo(desk || "environments");
  }
  tell("Saving…");
  const body = { id, note, installed: software.name ? [software] : [] };
  const saved = await call("POST", `${draft}/save`, { body });
  return goTo(desk ? `${desk}?autoplay=1` : `environments/${saved.id}`);
});
