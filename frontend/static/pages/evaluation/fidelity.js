/** Keeps the rating and its warnings true to this visitor's connection. */

import { call } from "../../lib/api.js";
import { part } from "../../lib/dom.js";
import { translated } from "../../lib/gettext.js";
import { poll } from "../../lib/poll.js";
import { currentPlayer } from "./findings.js";

const FIRST_MS = 2000;
const AGAIN_MS = 15_000;

const section = part(document, "#fidelity", HTMLElement);

/** @param {{ level: string | null, name: string, warnings: { text: string }[], suggest_sound_off: boolean }} fidelity */
function show({ level, name, warnings, suggest_sound_off }) {
  // Only what changed is touched, because a screen reader reads out every change.
  const rating = part(section, "[data-level]", HTMLElement);
  rating.dataset.level = level ?? "";
  if (rating.textContent !== translated(name)) rating.textContent = translated(name);
  const texts = warnings.map(({ text }) => translated(text));
  const list = part(section, ".cautions", HTMLElement);
  if (list.textContent !== texts.join("")) {
    list.replaceChildren(
      ...texts.map((text) => Object.assign(document.createElement("li"), { textContent: text })),
    );
  }
  part(section, ".sound-off", HTMLElement).hidden = !suggest_sound_off;
}

async function update() {
  const figures = currentPlayer()?.figures;
  if (figures) {
    const known = Object.entries(figures).filter(([, value]) => value !== null);
    const query = new URLSearchParams(known.map(([name, value]) => [name, String(value)]));
    // If the server cannot be reached, what is shown stands until the next try.
    await call("GET", `artifacts/${section.dataset.work}/fidelity?${query}`).then(show, () => {});
  }
  return true;
}

poll(() => !currentPlayer()?.figures, FIRST_MS).then(() => poll(update, AGAIN_MS));
