"""One session's picture and sound, encoded once for all viewers that accept the same encodings.

Nothing is queued. One viewer leads: its link sets the pace and the quality, and each picture is
made from the screen as it is by then. One that cannot keep up skips pictures and joins in again.
"""

import asyncio
import math
import time
from collections import deque
from collections.abc import Callable

from eaas.emulation.display import Display
from eaas.streaming import protocol
from eaas.streaming.lossy import FULL_COLOUR, LOSSY, first_accepted
from eaas.streaming.picture_encoder import SETTLE_SECONDS, Moment, PictureEncoder
from eaas.streaming.sound import SoundEncoder, Timeline, piece_seconds
from eaas.streaming.viewer import Viewer

_MOTION_WINDOW = 0.4
_SECONDS_BETWEEN_RESTARTS = 2
_SOUNDING_SECONDS = 3
_SPARING_BELOW = 1_000_000


class Broadcast:
    def __init__(self, display: Display) -> None:
        self._display = display
        self._channels: dict[frozenset[str], _Channel] = {}

    async def serve(self, viewer: Viewer) -> None:
        """Until cancelled."""
        channel = self._channels.get(viewer.accepted)
        if channel is None:
            channel = self._channels[viewer.accepted] = _Channel(self._display, viewer.accepted)
        channel.add(viewer)
        try:
            async with asyncio.TaskGroup() as tasks:
                tasks.create_task(viewer.run(channel.viewer_changed))
                await asyncio.shield(channel.painting)
        finally:
            channel.viewers.remove(viewer)
            channel.wake()
            if not channel.viewers:
                self._channels.pop(viewer.accepted).close()


class _Channel:
    def __init__(self, display: Display, accepted: frozenset[str]) -> None:
        self.viewers: list[Viewer] = []
        self._display = display
        self._picture_encoder = PictureEncoder(
            first_accepted(LOSSY, accepted),
            first_accepted(FULL_COLOUR, accepted),
            runs=protocol.LONG_RUNS in accepted,
        )
        self._piece_seconds = piece_seconds(accepted)
        self._timeline, self._sound = Timeline(self._piece_seconds), SoundEncoder(accepted)
        self._changes: deque[float] = deque(maxlen=40)
        self._stale = True
        self._restarted_at = -math.inf
        self._sound_rate, self._sounded_at = 0.0, -math.inf
        self._settling: asyncio.TimerHandle | None = None
        self._woken = asyncio.Event()
        self.wake: Callable[[], None] = self._woken.set
        self.painting = asyncio.create_task(self._paint())
        display.listeners.add(self)
        self._draws_cursor = protocol.CURSOR not in accepted
        if self._draws_cursor:
            display.cursor_listeners.add(self.picture_changed)

    def add(self, viewer: Viewer) -> None:
        self.viewers.append(viewer)
        self.viewers.sort(key=lambda other: not other.plays)
        self.wake()

    def close(self) -> None:
        self._display.listeners.discard(self)
        self._display.cursor_listeners.discard(self.picture_changed)
        self.painting.cancel()

    @property
    def _watching(self) -> list[Viewer]:
        """The leader first."""
        return [viewer for viewer in self.viewers if not viewer.hidden]

    def viewer_changed(self) -> None:
        """Most acknowledgements arrive with nothing waiting for them."""
        in_step = all(viewer.in_step for viewer in self.viewers)
        if self._stale or not in_step or self._picture_encoder.sharpens(time.monotonic()):
            self.wake()

    def picture_changed(self) -> None:
        self._changes.append(time.monotonic())
        self._stale = True
        self.wake()

    def pointer_mode_changed(self) -> None:
        for viewer in self.viewers:
            viewer.on_pointer_mode()

    def sound_played(self, pcm: bytes) -> None:
        if not (watching := self._watching):
            return
        sparing = watching[0].link.budget < _SPARING_BELOW
        for piece in self._timeline.add(pcm, time.monotonic()):
            self._sounded_at = piece.at
            sound = self._sound.encode(piece, sparing=sparing)
            self._sound_rate += (len(sound.data) / self._piece_seconds - self._sound_rate) / 10
            for viewer in watching:
                viewer.send_sound(sound)

    async def _paint(self) -> None:
        loop = asyncio.get_running_loop()
        while True:
            self._woken.clear()
            if not await self._step():
                if self._picture_encoder.rough and not self._settling:
                    self._settling = loop.call_later(SETTLE_SECONDS / 4, self._wake_to_settle)
                await self._woken.wait()

    def _wake_to_settle(self) -> None:
        """Time alone can end a motion, or allow a restart."""
        self._settling = None
        self.wake()

    async def _step(self) -> bool:
        """Send what can be sent now, and say whether there was anything."""
        now, picture_encoder, watching = time.monotonic(), self._picture_encoder, self._watching
        if not (watching and watching[0].link.takes_picture(now)):
            return False
        leader = watching[0]
        behind = [v for v in watching if not v.in_step and v.link.takes_picture(now)]
        may_restart = now - self._restarted_at > _SECONDS_BETWEEN_RESTARTS
        if not leader.in_step or (behind and picture_encoder.in_motion and may_restart):
            picture_encoder.start_over()
            self._restarted_at, self._stale = now, True
            for viewer in behind:
                viewer.in_step = True
        elif behind and not picture_encoder.in_motion and picture_encoder.shown is not None:
            shown = picture_encoder.shown
            patches = await asyncio.to_thread(picture_encoder.whole, shown)
            for viewer in behind:
                viewer.in_step = True
                viewer.send_picture(protocol.Picture(now, shown.shape, patches))
        if not (self._stale or picture_encoder.sharpens(now)):
            return False
        self._stale = False
        display = self._display
        screen = display.with_cursor() if self._draws_cursor else display.frame()
        at = display.changed_at - display.picture_age
        changes = sum(now - change < _MOTION_WINDOW for change in self._changes)
        budget = max(leader.link.budget - self._sound_rate, leader.link.budget / 4)
        moment = Moment(
            now, changes / _MOTION_WINDOW, budget, now - self._sounded_at < _SOUNDING_SECONDS
        )
        patches = await asyncio.to_thread(picture_encoder.paint, screen, moment)
        for viewer in self.viewers if patches else []:
            keeps_up = viewer is leader or (not viewer.hidden and viewer.link.takes_picture(now))
            viewer.in_step = viewer.in_step and keeps_up
            if viewer.in_step:
                viewer.send_picture(protocol.Picture(at, screen.shape, patches))
        return bool(patches)
