/** The stream's figures, laid over the picture. An evaluation records the same ones. */

import { part } from "../lib/dom.js";
import { _, locale } from "../lib/gettext.js";
import { poll } from "../lib/poll.js";

/**
 * @typedef {HTMLElement & { figures: import("./meter.js").Figures | null, encoding?: string }} Source
 */

const href = new URL("statistics.css", import.meta.url).href;
const styles = Object.assign(document.createElement("link"), { rel: "stylesheet", href });

/** @param {Source} player */
export function toggleStatistics(player) {
  const open = player.querySelector(".statistics");
  open?.remove();
  if (open) return;
  document.head.append(styles);
  const list = Object.assign(document.createElement("dl"), { className: "statistics" });
  part(player, ".stage", HTMLElement).append(list);
  const update = () => {
    if (!list.isConnected) return false;
    list.replaceChildren(
      ...rows(player).flatMap(([term, value]) => [cell("dt", term), cell("dd", value)]),
    );
    return true;
  };
  poll(update, 1000);
}

/** @param {Source} player */
function rows({ figures, encoding }) {
  if (!figures) return [[_("Stream"), _("not connected")]];
  return [
    [_("Round trip"), `${figures.round_trip_ms} ms`],
    [
      _("Data"),
      `${figures.throughput_kbps} kbit/s${figures.congested ? `, ${_("at the limit")}` : ""}`,
    ],
    [
      _("Frames a second"),
      figures.frame_rate.toLocaleString(locale, {
        minimumFractionDigits: 1,
        maximumFractionDigits: 1,
      }),
    ],
    [_("Picture"), encoding?.toUpperCase() || _("none yet")],
    [
      _("Sound after picture"),
      figures.sound_lag_ms === null ? _("silent") : `${figures.sound_lag_ms} ms`,
    ],
    [_("Sound drop-outs"), String(figures.sound_dropouts)],
  ];
}

/** @param {string} tag @param {string} textContent */
function cell(tag, textContent) {
  return Object.assign(document.createElement(tag), { textContent });
}
