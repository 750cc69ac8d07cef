"""Where a session's viewers connect: beside its emulator, or on the way to it."""

import asyncio
import json
import time
from abc import ABC, abstractmethod
from collections.abc import AsyncIterator, Callable
from typing import Protocol

from eaas.emulation.display import Display
from eaas.emulation.layouts import Layout
from eaas.streaming import protocol
from eaas.streaming.broadcast import Broadcast
from eaas.streaming.cursor import CursorSender
from eaas.streaming.input import PlayerInput
from eaas.streaming.viewer import Viewer


class Socket(Protocol):
    async def send_bytes(self, data: bytes) -> None: ...

    async def send_str(self, data: str) -> None: ...


class StreamEndpoint(ABC):
    @abstractmethod
    async def serve(
        self,
        socket: Socket,
        messages: AsyncIterator[protocol.Input],
        accept: str,
        on_pointer_mode: Callable[[], None],
        *,
        plays: bool,
    ) -> None:
        """Send one viewer picture and sound, and heed its messages, until they end."""


class LocalEndpoint(StreamEndpoint):
    def __init__(self, display: Display, layout: Layout) -> None:
        self._display = display
        self._layout = layout
        self._broadcast = Broadcast(display)

    async def serve(
        self,
        socket: Socket,
        messages: AsyncIterator[protocol.Input],
        accept: str,
        on_pointer_mode: Callable[[], None],
        *,
        plays: bool,
    ) -> None:
        offered = frozenset(accept.split(","))
        viewer = Viewer(socket.send_bytes, offered, on_pointer_mode, plays=plays)
        player_input = PlayerInput(self._display, self._layout)
        cursor = CursorSender(self._display, viewer, socket.send_str)
        try:
            async with asyncio.TaskGroup() as tasks:
                sending = [tasks.create_task(self._broadcast.serve(viewer))]
                if protocol.CURSOR in viewer.accepted:
                    sending.append(tasks.create_task(cursor.run()))
                async for message in messages:
                    viewer.receive(message)
                    if isinstance(message, protocol.Ping):
                        congested = viewer.link.is_congested(time.monotonic())
                        await socket.send_str(json.dumps({"type": "pong", "congested": congested}))
                    elif isinstance(message, protocol.Visibility):
                        cursor.wake()
                    elif plays and isinstance(message, protocol.Action):
                        await player_input.act(message)
                for task in sending:
                    task.cancel()
        finally:
            player_input.let_go()
