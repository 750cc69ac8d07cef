"""Process groups. Killed alone as it starts, bubblewrap leaves a child that never ends."""

import asyncio
import contextlib
import os
import signal
from asyncio.subprocess import DEVNULL, Process
from collections.abc import Sequence
from typing import IO, Any


def signal_group(leader: int, number: signal.Signals = signal.SIGKILL) -> None:
    with contextlib.suppress(ProcessLookupError):
        os.killpg(leader, number)


async def start_group(
    command: Sequence[str], stdin: IO[bytes] | int = DEVNULL, **options: Any
) -> Process:
    """Cancelled, it leaves nothing running. asyncio itself would kill only the leader."""
    starting = asyncio.create_task(
        asyncio.create_subprocess_exec(*command, stdin=stdin, start_new_session=True, **options)
    )
    try:
        return await asyncio.shield(starting)
    except asyncio.CancelledError:
        with contextlib.suppress(OSError):
            await kill_group(await starting)
        raise


async def kill_group(process: Process) -> None:
    if process.returncode is None:
        signal_group(process.pid)
        # It counts as ended only once its pipes have been read to their end.
        await process.communicate()
