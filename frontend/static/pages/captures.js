/** The desk's panel for screenshots and films. */

import { call, messageOf } from "../lib/api.js";
import { part } from "../lib/dom.js";
import { onSubmit, refresh } from "../lib/forms.js";
import { poll } from "../lib/poll.js";
import { Player } from "../player/player.js";

const POLL_MILLISECONDS = 500;

const player = part(document, "eaas-player", Player);
const artifact = `artifacts/${part(document, "[data-artifact]", HTMLElement).dataset.artifact}`;
const form = part(document, "#capture", HTMLFormElement);
const output = part(form, "output", HTMLOutputElement);
const filmButton = part(form, "#film", HTMLButtonElement);
const filmTime = part(form, "#film-time", HTMLElement);

/** The session that is being filmed. @type {string | null} */
let filmed = null;

function session() {
  if (!player.ticket) throw new Error("Play the work first.");
  return `sessions/${player.ticket.id}`;
}

/** @param {number} seconds */
function clock(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

/** Show a session's film until it is kept, however it ends. @param {string} path */
async function follow(path) {
  const ask = () => call("GET", `${path}/film`).catch(() => ({ recording: false }));
  if (!(await ask()).recording || filmed) return;
  filmed = path;
  filmButton.textContent = "Stop film";
  filmTime.hidden = false;
  await poll(async () => {
    const film = await ask();
    if (!film.recording) return false;
    filmTime.textContent = `Filming ${clock(film.seconds)} of at most ${clock(film.longest)}`;
    return true;
  }, POLL_MILLISECONDS);
  filmed = null;
  filmButton.textContent = "Start film";
  filmTime.hidden = true;
  await refresh();
}

/** @type {Record<string, (capture: string) => Promise<string>>} */
const actions = {
  async screenshot() {
    await call("POST", `${session()}/captures`);
    await refresh();
    return "Screenshot kept.";
  },
  async film() {
    if (filmed) {
      await call("POST", `${filmed}/film/stop`);
      return "Film kept.";
    }
    await call("POST", `${session()}/film`);
    follow(session());
    return "";
  },
  async thumbnail(capture) {
    await call("PUT", `${artifact}/thumbnail`, { body: { capture } });
    await refresh();
    return "Thumbnail chosen.";
  },
  async delete(capture) {
    if (!confirm("Delete this capture? It cannot be brought back.")) return "";
    await call("DELETE", `${artifact}/captures/${capture}`);
    await refresh();
    return "Capture deleted.";
  },
};

onSubmit(form, async (data) => {
  const [action = "", capture = ""] = String(data.get("action")).split(" ");
  return (await actions[action]?.(capture)) ?? "";
});

form.addEventListener("change", async ({ target }) => {
  if (!(target instanceof HTMLInputElement)) return;
  const body = { caption: target.value };
  const problem = await call("PATCH", `${artifact}/captures/${target.dataset.caption}`, {
    body,
  }).then(() => "", messageOf);
  output.classList.toggle("failed", problem !== "");
  output.textContent = problem || "Caption saved.";
});

// Enter in a caption would press the form's first button.
form.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || !(event.target instanceof HTMLInputElement)) return;
  event.preventDefault();
  event.target.dispatchEvent(new Event("change", { bubbles: true }));
});

// A film goes on while its page is reloaded.
player.addEventListener("statechange", () => {
  if (player.ticket && !filmed) follow(session());
});
