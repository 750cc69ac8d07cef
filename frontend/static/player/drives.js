/** The disc changer: a menu for each drive that the artifact has media for. */

import { _, translated } from "../lib/gettext.js";

const CD = {
  name: _("CD"),
  drive: _("CD drive"),
  change: _("Change the CD"),
  ejected: _("CD ejected"),
};
const FLOPPY = {
  name: _("Floppy"),
  drive: _("Floppy drive"),
  change: _("Change the floppy"),
  ejected: _("Floppy ejected"),
};

/**
 * @param {HTMLElement} container
 * @param {import("./connection.js").Status} status
 * @param {import("./exchange.js").SessionCall} call
 * @param {import("./announcer.js").Announcer} announcer
 */
export function showDrives(container, { drives, media }, call, announcer) {
  const hadFocus = [...container.children].findIndex((menu) => menu.matches(":focus"));
  const menus = drives
    .filter(({ kind }) => media.some((medium) => medium.kind === kind))
    .map(({ drive, kind, medium: inserted }) => {
      const words = kind === "floppy" ? FLOPPY : CD;
      const alike = drives.filter((other) => other.kind === kind).map((other) => other.drive);
      const fitting = [...media.keys()].filter((number) => media[number].kind === kind);
      const menu = document.createElement("select");
      menu.ariaLabel = `${words.drive}${alike.length > 1 ? ` ${alike.indexOf(drive) + 1}` : ""}`;
      menu.title = words.change;
      for (const [place, number] of fitting.entries()) {
        // The count comes first, because a set's names often differ only where they are cut off.
        const values = { medium: words.name, number: place + 1, total: fitting.length };
        const count = fitting.length > 1 ? `${_("{medium} {number} of {total}", values)}: ` : "";
        menu.add(new Option(count + translated(media[number].name), String(number)));
      }
      menu.add(new Option(words.ejected, ""));
      menu.value = String(inserted ?? "");
      menu.onchange = () =>
        announcer.attempt(async () => {
          const { value, text } = menu.selectedOptions[0];
          try {
            if (value) await call("POST", "insert", { drive, medium: Number(value) });
            else await call("POST", "eject", { drive });
          } catch (error) {
            menu.value = String(inserted ?? "");
            throw error;
          }
          return value
            ? _("{medium} is in the drive.", { medium: text })
            : _("The drive is empty.");
        });
      return menu;
    });
  container.replaceChildren(...menus);
  menus[hadFocus]?.focus();
}
