"""A node as its own processes see it: its settings, its folder and its cache of stored files."""

import asyncio
import contextlib
import functools
import hashlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import aiohttp

from eaas.base.errors import Unavailable
from eaas.base.sandbox import Sandbox
from eaas.base.scratch import locked
from eaas.base.settings import Settings, data_folder, load_settings
from eaas.base.threads import entered_in_thread
from eaas.cluster.serialisation import Payload, pack, pieces_of, place_of, unpack, write_pieces
from eaas.cluster.servers import client


class Cache:
    """All methods block."""

    def __init__(self, root: Path, most_unused_bytes: int) -> None:
        self._root, self._most_unused_bytes = root, most_unused_bytes
        root.mkdir(parents=True, exist_ok=True)

    def lend(self, sha256: str, path: Path) -> bool:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            path.hardlink_to(self._root / sha256)
        except FileNotFoundError:
            return False
        os.utime(path)
        return True

    def keep(self, sha256: str, path: Path) -> None:
        with path.open("rb") as file:
            if hashlib.file_digest(file, "sha256").hexdigest() != sha256:
                raise Unavailable(f"The stored file {sha256[:12]} is damaged: run `eaas verify`.")
            os.fsync(file.fileno())
        path.chmod(0o444)
        with contextlib.suppress(FileExistsError):
            (self._root / sha256).hardlink_to(path)

    def trim(self) -> None:
        """Those that were used longest ago go first."""
        with locked(self._root):
            files = [(path.stat(), path) for path in self._root.iterdir()]
            unused = [(status, path) for status, path in files if status.st_nlink == 1]
            total = 0
            for status, path in sorted(unused, key=lambda file: -file[0].st_mtime_ns):
                total += status.st_size
                if total > self._most_unused_bytes:
                    path.unlink()


class Node:
    def __init__(self, folder: Path, settings: Settings) -> None:
        # A cluster serves other machines, so it never falls back on having no sandbox.
        if settings.sandbox == "auto":
            settings = settings.model_copy(update={"sandbox": "required"})
        self.settings = settings
        self.sandbox = Sandbox.from_settings(settings)
        self.scratch = folder / "sessions"
        self.cache = Cache(folder / "cache", int(settings.node_cache_gb * 1e9))

    async def receive(self, payload: Payload, folder: Path) -> Any:
        """A file that the gateway lacks is lacking here too."""
        with _plain_errors():
            async with client() as http:
                for number, item in enumerate(payload.items):
                    path, sha256 = place_of(folder, number, item), item.sha256
                    lend = self.cache.lend
                    if sha256 is not None and await asyncio.to_thread(lend, sha256, path):
                        continue
                    async with http.get(f"{payload.url}/{number}") as response:
                        if response.status == 410:
                            continue
                        response.raise_for_status()
                        await write_pieces(response.content, path)
                    if sha256:
                        await asyncio.to_thread(self.cache.keep, sha256, path)
        return unpack(payload, folder)


@functools.cache
def this_node() -> Node:
    return node_in(data_folder(None))


def node_in(folder: Path) -> Node:
    return Node(folder, load_settings(folder))


async def send(value: object, url: str) -> Payload:
    """Bring the files that `value` names to the gateway."""
    payload, paths = pack(value)
    with _plain_errors():
        async with client() as http:
            for number, path in enumerate(paths):
                if not await asyncio.to_thread(path.exists):
                    continue
                async with entered_in_thread(await asyncio.to_thread(path.open, "rb")) as file:
                    sending = http.put(
                        f"{url}/{number}", params={"name": path.name}, data=pieces_of(file)
                    )
                    async with sending as response:
                        response.raise_for_status()
    return payload


@contextlib.contextmanager
def _plain_errors() -> Iterator[None]:
    try:
        yield
    except (aiohttp.ClientError, EOFError) as error:
        # The error's own text holds the transfer's secret URL.
        cause = type(error).__name__
        raise Unavailable(f"A file could not be moved within the cluster ({cause}).") from None
