/** Saving or discarding an environment in preparation. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { filledIn, goTo, onSubmit } from "../lib/forms.js";
import { Player } from "../player/player.js";

const { dataset } = part(document, "[data-draft]", HTMLElement);
const draft = `drafts/${dataset.draft}`;
const desk = dataset.work && `desk/${dataset.work}`;

document.getElementById("browse")?.addEventListener("click", () => {
  part(document, "eaas-player", Player).start({ boot: true });
});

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
