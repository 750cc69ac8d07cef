"""How much of the host's disk one session may take.

Each session judges by its own folder and the free space alone, so the rule holds among any number
of processes, as on a cluster's node.
"""

import asyncio
import contextlib
import os
import shutil
from collections.abc import Sequence
from pathlib import Path

from eaas.base.errors import Unavailable
from eaas.base.messages import translatable
from eaas.base.settings import Settings
from eaas.base.text import human_size

_GB = 10**9
_POLL_SECONDS = 0.5
_SHARES_OF_THE_RESERVE = 20
_ROOM_TO_GO_ON = 1 << 20
DISK_FULL = translatable("The session ended because the server's disk is full.")


class DiskQuota:
    def __init__(self, folder: Path, settings: Settings) -> None:
        self._folder = folder
        self._limit = int(settings.session_disk_gb * _GB)
        self._reserve = int(settings.disk_reserve_gb * _GB)

    async def require(self) -> None:
        if await self._free() < self._reserve:
            raise Unavailable(
                translatable(
                    "The server's disk is too full to start a work. Please try again later."
                )
            )

    async def comes_free(self, seconds: float) -> bool:
        """Whether a full disk has room again within that time."""
        for _ in range(round(seconds / _POLL_SECONDS)):
            await asyncio.sleep(_POLL_SECONDS)
            if await self._free() >= _ROOM_TO_GO_ON:
                return True
        return False

    async def used_up(self, writable: Sequence[Path]) -> str:
        """Return why the session must end, once these files and folders have grown too much."""
        at_first = before_shortage = await asyncio.to_thread(_size, writable)
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            size = await asyncio.to_thread(_size, writable)
            if size - at_first > self._limit:
                limit = human_size(self._limit)
                return f"The session ended because it wrote more than its limit of {limit}."
            if await self._free() >= self._reserve:
                before_shortage = size
            elif size - before_shortage > self._reserve / _SHARES_OF_THE_RESERVE:
                return DISK_FULL

    async def _free(self) -> int:
        return (await asyncio.to_thread(shutil.disk_usage, self._folder)).free


def _size(writable: Sequence[Path]) -> int:
    """In blocks, since disks are sparse."""
    size = 0
    for top in writable:
        below = (f"{parent}/{name}" for parent, _, names in os.walk(top) for name in names)
        for path in (str(top), *below):
            with contextlib.suppress(OSError):
                size += os.lstat(path).st_blocks * 512
    return size
