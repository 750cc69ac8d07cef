"""The guest's window as a display."""

from fnmatch import fnmatchcase

import numpy as np

from eaas.emulation import xkb
from eaas.emulation.cursor import Cursor
from eaas.emulation.display import Display, Pixels
from eaas.emulation.keys import X_KEYCODES, character_of
from eaas.emulation.recipe import Control, Recipe
from eaas.emulation.x11.agent import Area
from eaas.emulation.x11.capture import Capture
from eaas.emulation.x11.connection import XConnection
from eaas.emulation.x11.cursor import XCursor

# No guest is sent these. They are the lowest, since Wine runs out of virtual keys for later ones.
_SPARE_KEYCODES = sorted(set(range(93, 140)) - set(X_KEYCODES.values()))[:12]
_ALT_FOR_META = {
    "AltLeft": "MetaLeft", "MetaLeft": "AltLeft", "AltRight": "MetaRight", "MetaRight": "AltRight",
}  # fmt: skip


class Keyboard:
    def __init__(self, connection: XConnection, recipe: Recipe) -> None:
        self._connection = connection
        self._controls = recipe.controls
        self._withheld = [chord.split("+") for chord in (*recipe.hotkeys, *self._controls.values())]
        self._held: set[str] = set()
        self.swaps_alt_and_meta = False
        self._lent: dict[str, int] = {}
        """The spare keycodes that type characters, the one longest unused first."""
        # Wine drops a key that had no symbol when it started, unless it has heard of the change.
        # X tells it of none until it has looked up its first key.
        for keycode in _SPARE_KEYCODES:
            connection.map_key(keycode, xkb.keysym("\N{REPLACEMENT CHARACTER}"))

    def press(self, code: str) -> None:
        # Whichever key comes last is withheld, because X repeats one that is already down.
        if code not in self._held and not self._is_withheld(self._held | {code}):
            self._held.add(code)
            self._send(code, True)

    def release(self, code: str) -> None:
        if code in self._held:
            self._held.remove(code)
            self._send(code, False)

    def control(self, control: Control) -> None:
        # At a change of video mode SDL asks which keys are down, and then ignores their presses.
        with self._connection.server_grabbed():
            self._send(self._controls[control], True)
            self._send(self._controls[control], False)

    def _is_withheld(self, keys: set[str]) -> bool:
        return any(
            all(any(fnmatchcase(key, pattern) for key in keys) for pattern in chord)
            for chord in self._withheld
        )

    def _send(self, code: str, down: bool) -> None:
        if self.swaps_alt_and_meta:
            code = _ALT_FOR_META.get(code, code)
        if down and code not in X_KEYCODES:
            self._lent[code] = self._lent.pop(code, 0) or self._lend(character_of(code))
        self._connection.key(X_KEYCODES.get(code) or self._lent[code], down)

    def _lend(self, character: str) -> int:
        if len(self._lent) < len(_SPARE_KEYCODES):
            keycode = _SPARE_KEYCODES[len(self._lent)]
        else:
            oldest = next(iter(self._lent))
            self.release(oldest)
            keycode = self._lent.pop(oldest)
        self._connection.map_key(keycode, xkb.keysym(character))
        return keycode


_BUTTONS = 5
_MIDDLE = 2


class WindowDisplay(Display):
    picture_age = 0.004

    def __init__(
        self, capture: Capture, connection: XConnection, recipe: Recipe, *, absolute: bool
    ) -> None:
        super().__init__()
        self.absolute_pointer = absolute
        self.keyboard = Keyboard(connection, recipe)
        self.x_cursor = XCursor(connection, self._cursor_changed)
        self.paused = False
        """Presses are then dropped, or X would deliver them all afterwards."""
        self._capture = capture
        self._connection = connection
        self._area: Area | None = None
        self._corner = (0, 0)
        self._position = (0, 0)
        self._buttons = 0
        self._allowed_buttons = ~_MIDDLE if absolute and recipe.middle_button_grabs else ~0
        self._painted_cursor = Cursor()
        """One that the visitor's mouse did not place, and so is part of the picture."""
        capture.on_change = self._show_frame

    def show(self, area: Area | None) -> None:
        """Without an area, the last picture stays."""
        if area != self._area:
            left, top = self._corner
            self._area, self._corner = area, area[:2] if area else self._corner
            self._capture.follow(area)
            # The pointer stays where it is on the screen, if that is still in the picture.
            x, y = self._position
            self.point(x + left - self._corner[0], y + top - self._corner[1])

    def close(self) -> None:
        self._area, self.cursor = None, Cursor()
        self.pixels = np.zeros((1, 1), np.uint32)

    def frame(self) -> Pixels:
        return self.pixels

    def _show_frame(self) -> None:
        if (pixels := self._capture.pixels) is not None:
            if self._painted_cursor.shape:
                pixels = pixels.copy()
                self._painted_cursor.draw(pixels)
            self.pixels = pixels
            self.publish_picture()

    def _cursor_changed(self) -> None:
        shape, moved_to, painted = self.x_cursor.shape, self.x_cursor.moved_to, Cursor()
        if shape and moved_to:
            painted = Cursor(shape, moved_to[0] - self._corner[0], moved_to[1] - self._corner[1])
        self.publish_cursor(Cursor(None if moved_to else shape, *self._position))
        if painted != self._painted_cursor:
            self._painted_cursor = painted
            self._show_frame()

    def key(self, code: str, down: bool) -> None:
        if not down:
            self.keyboard.release(code)
        elif not self.paused:
            self.keyboard.press(code)

    def point(self, x: int, y: int) -> None:
        if self.absolute_pointer and not self.paused:
            width, height = self._area[2:] if self._area else self.pixels.shape[::-1]
            self._position = (min(max(x, 0), width - 1), min(max(y, 0), height - 1))
            (left, top), (x, y) = self._corner, self._position
            self.x_cursor.put(left + x, top + y)
            self._cursor_changed()

    def move(self, dx: int, dy: int) -> None:
        if self.absolute_pointer:
            self.point(self._position[0] + dx, self._position[1] + dy)
        elif not self.paused:
            self.x_cursor.move(dx, dy)

    def buttons(self, mask: int) -> None:
        mask &= self._buttons if self.paused else self._allowed_buttons
        changed, self._buttons = mask ^ self._buttons, mask
        if changed and self.x_cursor.moved_to:
            # A click lands where the visitor's mouse is.
            self.point(*self._position)
        for bit in range(_BUTTONS):
            if changed >> bit & 1:
                self._connection.button(bit + 1, bool(mask >> bit & 1))
