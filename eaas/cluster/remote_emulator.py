"""The gateway's end of a session that runs on a node."""

import asyncio
import contextlib
import dataclasses
import logging
from collections.abc import AsyncIterator, Callable
from pathlib import Path
from typing import Any

import ray
from yarl import URL

from eaas.base.errors import Unavailable
from eaas.base.messages import translatable
from eaas.base.tasks import first_of
from eaas.cluster import resources
from eaas.cluster.connection import Cluster
from eaas.cluster.link import Link, open_link
from eaas.cluster.ray_calls import NodeLost, answer
from eaas.cluster.remote_display import RemoteDisplay
from eaas.cluster.serialisation import unpack
from eaas.cluster.session_actor import SessionActor, Started
from eaas.emulation.emulator import Emulator, Exit, MountedMedium, RunContext, ViewPath
from eaas.emulation.environment import DriveKind
from eaas.emulation.frozen import Frozen
from eaas.streaming import protocol
from eaas.streaming.endpoint import Socket, StreamEndpoint

log = logging.getLogger(__name__)

_STOP_SECONDS = 15
_LINGER_SECONDS = 3
_LOST = Exit(
    orderly=False,
    output="its node stopped answering",
    message=translatable("The machine that ran this work has failed. Please start the work again."),
)
_Host: Any = ray.remote(SessionActor)


class RemoteEmulator(Emulator, StreamEndpoint):
    def __init__(self, cluster: Cluster, view_path: ViewPath, context: RunContext) -> None:
        super().__init__(view_path, context)
        self.display = self._fed = RemoteDisplay()
        self._cluster = cluster
        self._host: Any = None
        self._feeding: asyncio.Task[None] | None = None
        self._lost = False

    async def start(self) -> None:
        await self._place()
        with self._cluster.file_server.transfer(self.view_path) as payload:
            started: Started = await answer(self._host.start.remote(payload))
        self._started = started
        await self._fetch_missing_libraries()
        self.version, self.capabilities = started.version, started.capabilities
        self.restored, self.restore_failure = started.restored, started.restore_failure
        self.inserted, self._fed.absolute_pointer = started.inserted, started.absolute_pointer
        try:
            feed = await self._connect("feed", {})
        except ConnectionError as error:
            raise NodeLost(_LOST.message) from error
        self._feeding = asyncio.create_task(self._feed(feed))

    async def wait(self) -> Exit:
        assert self._feeding
        ending = asyncio.create_task(answer(self._host.wait.remote()))
        try:
            await asyncio.wait([ending, self._feeding], return_when=asyncio.FIRST_COMPLETED)
            if ending.done():
                with contextlib.suppress(NodeLost):
                    ended: Exit = ending.result()
                    await self._fetch_missing_libraries()
                    return ended
        finally:
            ending.cancel()
        self._lost = True
        return _LOST

    async def stop(self) -> None:
        await self._wind_down("stop")
        await self._fetch_missing_libraries()

    async def release(self) -> None:
        if self._feeding:
            self._feeding.cancel()
            await asyncio.wait([self._feeding])
        await self._wind_down("release")
        if self._host:
            await asyncio.to_thread(ray.kill, self._host)
            self._host = None

    async def set_paused(self, paused: bool) -> None:
        await self._control("set_paused", None, paused)

    async def reset(self) -> None:
        await self._control("reset", None)

    async def choose_start(self, kind: DriveKind | None) -> None:
        await self._control("choose_start", None, kind)
        await super().choose_start(kind)

    async def change_medium(self, drive: int, medium: int | None) -> None:
        await self._control("change_medium", None, drive, medium)

    async def add_medium(self, medium: MountedMedium) -> None:
        await self._control("add_medium", None, medium)
        self.view_path = dataclasses.replace(self.view_path, media=[*self.view_path.media, medium])

    async def change_speed(self, *, faster: bool) -> None:
        await self._control("change_speed", None, faster=faster)

    async def save_changes(self, folder: Path) -> dict[str, Path]:
        return dict(await self._control("save_changes", folder))

    async def freeze(self, folder: Path) -> Frozen:
        frozen: Frozen = await self._control("freeze", folder)
        return frozen

    async def copy_disks(self, folder: Path) -> dict[str, tuple[Path | None, Path]]:
        return dict(await self._control("copy_disks", folder))

    async def printed(self) -> Path:
        return Path(await self._control("printed", self.context.folder / "printouts"))

    async def serve(
        self,
        socket: Socket,
        messages: AsyncIterator[protocol.Input],
        accept: str,
        on_pointer_mode: Callable[[], None],
        *,
        plays: bool,
    ) -> None:
        async def pass_up(link: Link) -> None:
            async for message in messages:
                with contextlib.suppress(ConnectionError):
                    await link.send_str(message.model_dump_json())

        async def pass_down(link: Link) -> None:
            async for message in link:
                if isinstance(message, bytes):
                    await socket.send_bytes(message)
                else:
                    await socket.send_str(message)
            # The viewer stays for a moment, to be told why if the session has ended.
            await asyncio.sleep(_LINGER_SECONDS)

        query = {"accept": accept} | ({"plays": "1"} if plays else {})
        self._fed.pointer_watchers.append(on_pointer_mode)
        try:
            async with contextlib.aclosing(await self._connect("stream", query)) as link:
                await first_of(pass_up(link), pass_down(link))
        finally:
            self._fed.pointer_watchers.remove(on_pointer_mode)

    async def _place(self) -> None:
        environment = self.view_path.environment
        options = await self._cluster.placing(resources.resources_for(environment))
        actor = _Host.options(num_cpus=0, memory=resources.memory_for(environment), **options)
        # Ray kills an actor to which no handle is left, so a cancelled start leaks none.
        self._host = await asyncio.to_thread(actor.remote)
        try:
            async with asyncio.timeout(self.context.settings.placement_timeout):
                self.node = await answer(self._host.node.remote())
        except TimeoutError:
            log.error("No node offers %s with room", " and ".join(options["resources"]))
            raise Unavailable(
                translatable(
                    "No machine has room for this work just now. Please try again in a few minutes."
                )
            ) from None

    async def _connect(self, path: str, query: dict[str, str]) -> Link:
        url = (URL(self._started.url) / path).with_query(query)
        return await open_link(url, self._started.secret)

    async def _feed(self, link: Link) -> None:
        async with contextlib.aclosing(link):
            await self._fed.run(link)

    async def _control(self, method: str, inbox: Path | None, *given: object, **named: bool) -> Any:
        if self._lost:
            raise NodeLost(_LOST.message)
        with self._cluster.file_server.transfer((given, named), inbox) as payload:
            result, self.inserted = await answer(self._host.control.remote(method, payload))
        return unpack(result, inbox or Path())

    async def _fetch_missing_libraries(self) -> None:
        if self.description.x11.missing_library and self.node and self._host and not self._lost:
            with contextlib.suppress(NodeLost, TimeoutError):
                async with asyncio.timeout(_STOP_SECONDS):
                    self.missing_libraries = await answer(self._host.missing_libraries.remote())

    async def _wind_down(self, step: str) -> None:
        if self.node and self._host and not self._lost:
            try:
                async with asyncio.timeout(_STOP_SECONDS):
                    await answer(getattr(self._host, step).remote())
            except (NodeLost, TimeoutError):
                self._lost = True
