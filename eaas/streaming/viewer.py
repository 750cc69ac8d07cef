"""One viewer's end of the stream: what is sent to it, and what it says back."""

import asyncio
import time
from collections.abc import Awaitable, Callable

from eaas.streaming import opus, protocol
from eaas.streaming.flow_control import FlowControl
from eaas.streaming.lossy import FULL_COLOUR, LOSSY
from eaas.streaming.sound import piece_seconds

_PROBE_SECONDS = 5


class Viewer:
    def __init__(
        self,
        send: Callable[[bytes], Awaitable[None]],
        offered: frozenset[str],
        on_pointer_mode: Callable[[], None],
        *,
        plays: bool,
    ) -> None:
        lossy = next((name for name in LOSSY if name in offered), "")
        colour = next((name for name in FULL_COLOUR if lossy and name in offered), "")
        sounds = ("opus", "mulaw") if opus.libraries() else ("mulaw",)
        sound = next((name for name in sounds if name in offered), "")
        self.accepted = frozenset({lossy, colour, sound} - {""})
        self.accepted |= offered & {protocol.CURSOR, protocol.SHORT_SOUND, protocol.LONG_RUNS}
        self.plays = plays
        self.on_pointer_mode = on_pointer_mode
        self.link = FlowControl(round(1 / piece_seconds(self.accepted)))
        self.hidden = False
        self.in_step = False
        """It has every picture that the next one builds on."""
        self._send = send
        self._epoch = time.monotonic()
        self._number = 0
        # The link's limits on what is in flight bound this too.
        self._outbox: asyncio.Queue[bytes] = asyncio.Queue()
        self._on_change: Callable[[], None] = lambda: None
        self._probed_at = 0.0
        self._probe()

    async def run(self, on_change: Callable[[], None]) -> None:
        self._on_change = on_change
        while True:
            await self._send(await self._outbox.get())

    def receive(self, message: protocol.Input) -> None:
        match message:
            case protocol.Acknowledge(number=number):
                # What is still in the outbox cannot have arrived, whatever a client claims.
                self.link.acknowledged(
                    time.monotonic(), min(number, self._number - self._outbox.qsize())
                )
                self._on_change()
            case protocol.Visibility(hidden=hidden):
                self.hidden = hidden
                self._on_change()
            case protocol.Ping() if time.monotonic() - self._probed_at > _PROBE_SECONDS:
                self._probe()

    def send_picture(self, picture: protocol.Picture) -> None:
        self._post(protocol.picture_message(self._number + 1, self._ms(picture.at), picture), True)

    def send_sound(self, sound: protocol.Sound) -> None:
        if self.link.takes_sound():
            self._post(protocol.sound_message(self._number + 1, self._ms(sound.at), sound), False)

    def _probe(self) -> None:
        """A message so small that its round trip is the link's own."""
        self._probed_at = time.monotonic()
        if self.accepted and self.link.takes_sound():
            self._post(protocol.probe_message(self._number + 1, self._ms(self._probed_at)), False)

    def _post(self, message: bytes, is_picture: bool) -> None:
        self._number += 1
        self.link.sent(time.monotonic(), self._number, len(message), is_picture=is_picture)
        self._outbox.put_nowait(message)

    def _ms(self, moment: float) -> float:
        return max(moment - self._epoch, 0) * 1000
