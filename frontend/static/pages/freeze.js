/** The desk's panel for the state from which visitors start. */

import { call } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { onSubmit, refresh } from "../lib/forms.js";
import { Player } from "../player/player.js";

const player = part(document, "eaas-player", Player);
const artifact = part(document, "[data-artifact]", HTMLElement).dataset.artifact;
const state = `artifacts/${artifact}/frozen-state`;

/** @type {Record<string, (tell: (progress: string) => void) => Promise<string>>} */
const actions = {
  async save(tell) {
    if (!player.ticket) throw new Error("Play the work first.");
    tell("Saving…");
    await call("POST", `sessions/${player.ticket.id}/freeze`, { body: {} });
    return "State saved.";
  },
  async retry(tell) {
    tell("Trying…");
    await call("POST", `${state}/retry`);
    await player.start();
    return (await call("GET", state)).problem ? "It still cannot be restored." : "";
  },
  async discard() {
    if (!confirm("Discard the saved state? The work will then boot for every visitor.")) return "";
    await call("DELETE", state);
    return "State discarded.";
  },
};

onSubmit(part(document, "#freeze", HTMLFormElement), async (data, tell) => {
  const message = await actions[String(data.get("action"))]?.(tell);
  await refresh();
  return message ?? "";
});

// The curator's own start may be the one that finds the state unusable.
let checkedSession = "";
player.addEventListener("statechange", async () => {
  const session = player.ticket?.id ?? "";
  if (session === checkedSession || !document.getElementById("freeze-in-use")) return;
  checkedSession = session;
  const frozen = await call("GET", state).catch(() => null);
  if (!frozen || frozen.available) return;
  part(document, "#freeze output", HTMLOutputElement).textContent = "";
  await refresh();
});
