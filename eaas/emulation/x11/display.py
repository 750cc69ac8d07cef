"""The guest's window as a display: its picture comes over RFB, and input goes in through X."""

import numpy as np

from eaas.emulation.display import Display
from eaas.emulation.recipe import Recipe
from eaas.emulation.rfb import RfbDisplay
from eaas.emulation.x11.agent import Area
from eaas.emulation.x11.connection import XConnection
from eaas.emulation.x11.keyboard import Keyboard

_BUTTONS = 5
_MIDDLE = 2


class WindowDisplay(Display):
    def __init__(
        self, screen: RfbDisplay, connection: XConnection, recipe: Recipe, *, absolute: bool
    ) -> None:
        super().__init__()
        self.absolute_pointer = absolute
        self.keyboard = Keyboard(connection, recipe)
        self.paused = False
        """Presses are then dropped, or X would deliver them all afterwards."""
        self._screen = screen
        self._connection = connection
        self._area: Area | None = None
        self._corner = (0, 0)
        self._position = (0, 0)
        self._buttons = 0
        self._allowed_buttons = ~_MIDDLE if absolute and recipe.middle_button_grabs else ~0
        screen.listeners.add(self)

    def show(self, area: Area | None) -> None:
        """Without an area, the last picture stays."""
        if area != self._area:
            left, top = self._corner
            self._area, self._corner = area, area[:2] if area else self._corner
            self.picture_changed()
            # The pointer stays where it is on the screen, if that is still in the picture.
            x, y = self._position
            self.point(x + left - self._corner[0], y + top - self._corner[1])

    def close(self) -> None:
        self._area = None
        self.pixels = np.zeros((1, 1), np.uint32)

    def picture_changed(self) -> None:
        if self._area:
            x, y, width, height = self._area
            if (pixels := self._screen.pixels[y : y + height, x : x + width]).size:
                self.pixels = pixels.copy()
                self.publish_picture()

    def pointer_mode_changed(self) -> None:
        """Xvnc has no modes."""

    def sound_played(self, pcm: bytes) -> None:
        self.publish_sound(pcm)

    def key(self, code: str, down: bool) -> None:
        if not down:
            self.keyboard.release(code)
        elif not self.paused:
            self.keyboard.press(code)

    def point(self, x: int, y: int) -> None:
        if self.absolute_pointer and not self.paused:
            height, width = self.pixels.shape
            self._position = (min(max(x, 0), width - 1), min(max(y, 0), height - 1))
            left, top = self._corner
            self._connection.motion(
                left + self._position[0], top + self._position[1], relative=False
            )

    def move(self, dx: int, dy: int) -> None:
        if self.absolute_pointer:
            self.point(self._position[0] + dx, self._position[1] + dy)
        elif not self.paused:
            self._connection.motion(dx, dy, relative=True)

    def buttons(self, mask: int) -> None:
        mask &= self._buttons if self.paused else self._allowed_buttons
        for bit in range(_BUTTONS):
            if (mask ^ self._buttons) >> bit & 1:
                self._connection.button(bit + 1, bool(mask >> bit & 1))
        self._buttons = mask
