"""A player's keyboard and mouse."""

from eaas.emulation.display import Display
from eaas.emulation.keys import SCANCODES
from eaas.streaming import protocol


class PlayerInput:
    def __init__(self, display: Display) -> None:
        self._display = display
        self._held_keys: set[str] = set()
        self._held_buttons = 0

    def act(self, message: protocol.Action) -> None:
        match message:
            case protocol.Key(code=code, down=down) if code in SCANCODES:
                (self._held_keys.add if down else self._held_keys.discard)(code)
                self._display.key(code, down)
            case protocol.Point(x=x, y=y):
                self._display.point(x, y)
            case protocol.Move(dx=dx, dy=dy):
                self._display.move(dx, dy)
            case protocol.Buttons(mask=mask):
                self._held_buttons = mask
                self._display.buttons(mask)

    def let_go(self) -> None:
        for code in self._held_keys:
            self._display.key(code, False)
        if self._held_buttons:
            self._display.buttons(0)
