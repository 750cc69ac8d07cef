/** Watching someone else's session: picture and sound, and no input. */

import { part } from "../lib/dom.js";
import { _ } from "../lib/gettext.js";
import { Connection } from "./connection.js";
import { Screen } from "./screen.js";
import { ShutdownWarning } from "./shutdown.js";
import { Speaker } from "./speaker.js";

const view = part(document, "[data-session]", HTMLElement);
const listen = part(view, "button", HTMLButtonElement);
const shutdown = new ShutdownWarning(view);
const speaker = new Speaker(showSound);

/** @param {string} state @param {string} message */
function show(state, message) {
  view.dataset.state = state;
  if (state === "ended" || shutdown.isOverdue) shutdown.clear();
  part(view, ".message", HTMLElement).textContent = message;
}

function showSound() {
  listen.textContent = speaker.blocked || speaker.muted ? _("Turn sound on") : _("Mute");
}

listen.addEventListener("click", () => {
  speaker.muted = !speaker.blocked && !speaker.muted;
  speaker.unblock();
  showSound();
});
showSound();

const token = location.hash.slice(1);
if (/^[\w-]+$/.test(token)) {
  const screen = new Screen(part(view, "canvas", HTMLCanvasElement));
  new Connection({ id: view.dataset.session ?? "", token }, screen, speaker, {
    status: ({ state, shutdown_in }) => {
      shutdown.show(shutdown_in);
      show(state, state === "paused" ? _("Paused") : "");
    },
    sounded: () => {},
    dropped: () => show("reconnecting", _("Connecting…")),
    ended: (message) => show("ended", message),
  });
} else {
  show("ended", _("This link is incomplete. Ask for it again."));
}
