"""The Ray actor that runs one session's emulator on a node, and encodes its stream there."""

import asyncio
import contextlib
import gc
import secrets
import shutil
import socket
import tempfile
from collections.abc import AsyncIterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import ray

from eaas.base.scratch import scratch_folder
from eaas.cluster.link import Handler, Link, serve_links
from eaas.cluster.node import send, this_node
from eaas.cluster.remote_display import DisplaySender
from eaas.cluster.resources import NAME
from eaas.cluster.serialisation import Payload
from eaas.cluster.servers import own_address
from eaas.emulation.drivers import create_emulator
from eaas.emulation.emulator import Emulator, EmulatorFailed, Exit, RunContext
from eaas.emulation.janitor import Janitor
from eaas.emulation.registry import Capability
from eaas.streaming import protocol
from eaas.streaming.endpoint import LocalEndpoint

_WRITE_INTO_A_FOLDER = ("save_changes", "freeze", "copy_disks")


@dataclass(frozen=True)
class Started:
    url: str
    secret: str
    version: str
    capabilities: tuple[Capability, ...]
    restored: bool
    restore_failure: EmulatorFailed | None
    inserted: dict[int, int | None]
    absolute_pointer: bool


class SessionActor:
    """If Ray kills it, as it does when its gateway dies, the janitor cleans up."""

    def __init__(self) -> None:
        # A full collection of all that was imported would hold up the sound.
        gc.freeze()
        self._stack = contextlib.AsyncExitStack()
        self._secret = secrets.token_urlsafe(32)
        self._emulator: Emulator | None = None
        self._starting: asyncio.Task[Started] | None = None
        self._releasing: asyncio.Task[None] | None = None

    async def node(self) -> str:
        return str(ray.get_runtime_context().get_node_labels().get(NAME, socket.gethostname()))

    async def start(self, view_path: Payload) -> Started:
        self._starting = asyncio.create_task(self._start(view_path))
        return await self._starting

    async def wait(self) -> Exit:
        return await self._running.wait()

    async def missing_libraries(self) -> list[str]:
        return self._emulator.missing_libraries if self._emulator else []

    async def control(
        self, method: str, arguments: Payload
    ) -> tuple[Payload, dict[int, int | None]]:
        """Call a method of the emulator. A medium to add goes into its folder, as it expects."""
        emulator = self._running
        folder = Path(tempfile.mkdtemp(prefix="given-", dir=emulator.context.folder))
        try:
            positional, named = await this_node().receive(arguments, folder)
            if method in _WRITE_INTO_A_FOLDER:
                positional = [folder]
            result = await getattr(emulator, method)(*positional, **named)
            return await send(result, arguments.url), emulator.inserted
        finally:
            if not arguments.items:
                await asyncio.to_thread(shutil.rmtree, folder, True)

    async def stop(self) -> None:
        if self._starting:
            self._starting.cancel()
            await asyncio.wait([self._starting])
        if self._emulator:
            await self._emulator.stop()

    async def release(self) -> None:
        await asyncio.shield(self._released())

    def _released(self) -> asyncio.Task[None]:
        async def clean_up() -> None:
            await self.stop()
            await self._stack.aclose()

        self._releasing = self._releasing or asyncio.create_task(clean_up())
        return self._releasing

    @property
    def _running(self) -> Emulator:
        assert self._emulator
        return self._emulator

    async def _start(self, view_path: Payload) -> Started:
        node, stack = this_node(), self._stack
        stack.callback(node.cache.trim)
        folder = stack.enter_context(scratch_folder(node.scratch))
        janitor = stack.enter_context(contextlib.closing(Janitor(folder)))
        await asyncio.to_thread(node.cache.trim)
        # Beside the emulator's folder and not in it, so that the cache is out of its reach.
        received = await node.receive(view_path, folder / "in")
        context = RunContext(
            folder / "run", node.sandbox, janitor, node.settings, node.scratch.parent
        )
        context.folder.mkdir()
        self._emulator = emulator = create_emulator(received, context)
        stack.push_async_callback(emulator.release)
        await emulator.start()
        self._endpoint = LocalEndpoint(emulator.display, emulator.view_path.environment.layout)
        handlers: dict[str, Handler] = {"/stream": self._stream, "/feed": self._feed}
        url = await stack.enter_async_context(serve_links(handlers, own_address(), self._secret))
        return Started(
            url,
            self._secret,
            emulator.version,
            tuple(emulator.capabilities),
            emulator.restored,
            emulator.restore_failure,
            emulator.inserted,
            emulator.display.absolute_pointer,
        )

    async def _feed(self, link: Link, _query: Mapping[str, str]) -> None:
        try:
            await DisplaySender(self._running.display, link).run()
        finally:
            # Cut off from its gateway, a session is of use to nobody, whatever Ray thinks.
            self._released()

    async def _stream(self, link: Link, query: Mapping[str, str]) -> None:
        accept, plays = query["accept"], "plays" in query
        try:
            await self._endpoint.serve(link, _messages(link), accept, lambda: None, plays=plays)
        except* ConnectionError:
            pass


async def _messages(link: Link) -> AsyncIterator[protocol.Input]:
    async for message in link:
        yield protocol.INPUT.validate_json(message)
