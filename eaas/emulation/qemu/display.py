"""QEMU's display, with keys and their answers that go round its VNC server.

That server looks at the screen when input reaches it, before the guest has answered, and never
twice in 30 ms. So a key goes through the monitor, and a still screen's answer comes back that way.
"""

import asyncio
import contextlib
import time

import numpy as np
from qemu.qmp import QMPClient, QMPError

from eaas.emulation.frozen import Held
from eaas.emulation.keys import SCANCODES
from eaas.emulation.qemu.screen_dump import ScreenDump
from eaas.emulation.rfb import RfbDisplay
from eaas.emulation.socket_reader import SocketReader

_ANSWER_SECONDS = 0.004
_PAUSES_BEFORE_LOOKS = (0.001, 0.002, 0.005)
_STILL_SECONDS = 0.07
_MOST_WAITING = 1000
_REREAD_AFTER_PICTURES, _REREAD_AFTER_SECONDS = 5, 0.5
_BUTTONS = {1: "left", 2: "middle", 4: "right"}


class QemuDisplay(RfbDisplay):
    def __init__(self, reader: SocketReader, writer: asyncio.WriteTransport) -> None:
        super().__init__(reader, writer)
        self.paused = False
        """QEMU drops input meanwhile, so what is let go then stays down for the guest."""
        self._guest_keys: set[str] = set()
        self._unreleased: set[str] = set()
        """Keys whose press was queued. Their release is too, however full the queue."""
        self._guest_buttons = 0
        self._pictures = 0
        self._reread: asyncio.TimerHandle | None = None
        self._pressed = asyncio.Event()
        self._tasks: list[asyncio.Task[None]] = []
        self._dump: ScreenDump | None = None

    def publish_picture(self) -> None:
        super().publish_picture()
        self._pictures += 1
        if self._reread:
            self._reread.cancel()
        if self._pictures >= _REREAD_AFTER_PICTURES:
            self._reread = asyncio.get_running_loop().call_later(
                _REREAD_AFTER_SECONDS, self._read_whole_screen
            )

    def _read_whole_screen(self) -> None:
        """When a guest flips pages, QEMU drops the update that it was preparing, for good."""
        # The motion may only have stalled, so any picture after this one's answer counts again.
        self._pictures = _REREAD_AFTER_PICTURES - 2
        self._request_update(incremental=False)

    async def type_through(self, monitor: QMPClient) -> None:
        self._keys: asyncio.Queue[tuple[str, bool]] = asyncio.Queue()
        self._dump = ScreenDump(monitor)
        await self._dump.hand_over()
        self._tasks = [
            asyncio.create_task(self._type(monitor)),
            asyncio.create_task(self._look_for_answers(self._dump)),
        ]

    def key(self, code: str, down: bool) -> None:
        if self._keys.qsize() < _MOST_WAITING or (not down and code in self._unreleased):
            (self._unreleased.add if down else self._unreleased.discard)(code)
            self._keys.put_nowait((code, down))

    def buttons(self, mask: int) -> None:
        if not self.paused:
            if mask != self._guest_buttons:
                self._pressed.set()
            self._guest_buttons = mask
        super().buttons(mask)

    @property
    def held(self) -> Held:
        keys = tuple(sorted(self._guest_keys))
        return Held(keys=keys, buttons=self._guest_buttons, pointer=self._position)

    def let_go(self, held: Held) -> list[dict[str, object]]:
        """Take over a frozen pointer, and give the monitor's events that release the rest."""
        self._position = held.pointer
        events = [_key_event(code, False) for code in held.keys]
        buttons = [name for bit, name in _BUTTONS.items() if held.buttons & bit]
        events += [{"type": "btn", "data": {"down": False, "button": name}} for name in buttons]
        if buttons and self.absolute_pointer:
            for axis, at, side in zip("xy", held.pointer, self.pixels.shape[::-1], strict=True):
                value = min(at, side) * 0x7FFF // side
                events.append({"type": "abs", "data": {"axis": axis, "value": value}})
        return events

    def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        if dump := self._dump:
            self._dump = None
            dump.close()
        super().close()

    async def _type(self, monitor: QMPClient) -> None:
        while True:
            code, down = await self._keys.get()
            # A paused guest takes no keys.
            with contextlib.suppress(QMPError):
                await monitor.execute("input-send-event", {"events": [_key_event(code, down)]})
                (self._guest_keys.add if down else self._guest_keys.discard)(code)
                if down:
                    self._pressed.set()
            await asyncio.sleep(_ANSWER_SECONDS)
            self._send_input(self._pointer_event())

    async def _look_for_answers(self, dump: ScreenDump) -> None:
        while True:
            await self._pressed.wait()
            self._pressed.clear()
            # A moving screen is sent every 30 ms as it is, and could overtake what is read here.
            if self.listeners and time.monotonic() - self.changed_at > _STILL_SECONDS:
                with contextlib.suppress(QMPError):
                    await self._look(dump)
                await asyncio.sleep(_STILL_SECONDS)
                self._pressed.clear()

    async def _look(self, dump: ScreenDump) -> None:
        still_since = self.changed_at
        for pause in _PAUSES_BEFORE_LOOKS:
            await asyncio.sleep(pause)
            if self.changed_at != still_since:
                return
            screen = await dump.take(self.pixels.shape)
            if screen is None or screen.shape != self.pixels.shape:
                return
            if self.changed_at == still_since and not np.array_equal(screen, self.pixels):
                self.pixels[:] = screen
                self.publish_picture()
                # Should the guest undo this before the server looks, it would see no change.
                self._request_update(incremental=False)
                return


def _key_event(code: str, down: bool) -> dict[str, object]:
    key = {"type": "number", "data": SCANCODES[code]}
    return {"type": "key", "data": {"down": down, "key": key}}
