"""As much of a window manager as one emulator needs."""

import contextlib
import struct
from collections.abc import Callable
from dataclasses import dataclass

from eaas.emulation.x11.connection import PROPERTY_EVENTS, SUBSTRUCTURE_EVENTS, WM_NAME, XConnection

_CREATED, _DESTROYED, _UNMAPPED, _MAPPED, _CONFIGURED, _PROPERTY = 16, 17, 18, 19, 22, 28


@dataclass
class Window:
    id: int
    width: int
    height: int
    mapped: bool = False
    title: str = ""


class Windows:
    """Keeps every window in the top left corner, and the focus on the guest's."""

    def __init__(self, connection: XConnection) -> None:
        self.guest: Window | None = None
        """The largest one that is shown."""
        self._connection = connection
        self._all: dict[int, Window] = {}
        connection.watch(connection.root, SUBSTRUCTURE_EVENTS)

    def lower_than(self, height: int) -> Window | None:
        return next((w for w in self._all.values() if w.mapped and 1 < w.height < height), None)

    async def follow(self, on_change: Callable[[], None]) -> None:
        """Until the X server ends."""
        with contextlib.suppress(EOFError, ConnectionError):
            while True:
                self._handle(await self._connection.next_event(), on_change)
                shown = (window for window in self._all.values() if window.mapped)
                largest = max(shown, key=lambda window: window.width * window.height, default=None)
                if largest and largest is not self.guest:
                    self._connection.focus(largest.id)
                self.guest = largest
                on_change()

    def _handle(self, event: bytes, on_change: Callable[[], None]) -> None:
        kind = event[0]
        first, second = struct.unpack_from("<II", event, 4)
        if kind == _CREATED:
            self._all[second] = Window(second, *struct.unpack_from("<HH", event, 16))
            self._connection.watch(second, PROPERTY_EVENTS)
            self._connection.move_to_corner(second)
        window = self._all.get(first if kind == _PROPERTY else second)
        if window is None:
            return
        if kind == _DESTROYED:
            del self._all[window.id]
        elif kind in (_MAPPED, _UNMAPPED):
            window.mapped = kind == _MAPPED
        elif kind == _CONFIGURED:
            x, y, window.width, window.height = struct.unpack_from("<hhHH", event, 16)
            if x or y:
                self._connection.move_to_corner(window.id)

        def retitle(title: str) -> None:
            window.title = title
            on_change()

        if kind == _MAPPED or (kind == _PROPERTY and second == WM_NAME):
            self._connection.ask_title(window.id, retitle)
