/** Hands over the link with which others can watch the session. */

import { part } from "../lib/dom.js";
import { _ } from "../lib/gettext.js";

/** @param {HTMLElement} player @param {import("./exchange.js").SessionCall} call */
export async function shareWatchLink(player, call) {
  const link = new URL((await call("GET", "watch-link")).page, location.href).href;
  try {
    await navigator.clipboard.writeText(link);
    return _("The link is copied. Whoever opens it can watch and listen, but not play.");
  } catch {
    // Plain HTTP has no clipboard, and a frame may be refused it.
    const field = part(player, ".watch-link input", HTMLInputElement);
    field.value = link;
    part(player, ".watch-link", HTMLDialogElement).showModal();
    field.select();
    return "";
  }
}
