"""What background work needs in order to share a data folder with other servers and commands."""

import asyncio
import contextlib
import logging
from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from pathlib import Path

from eaas.base.errors import EaasError
from eaas.base.scratch import locked
from eaas.workflows.app.installation import Installation

log = logging.getLogger(__name__)

WATCH_SECONDS = 2.0


@contextlib.contextmanager
def if_free(path: Path) -> Iterator[bool]:
    """Whether the lock was free. If so, it is held in the block."""
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(locked(path, wait=False))
        except BlockingIOError:
            free = False
        else:
            free = True
        yield free


@contextlib.asynccontextmanager
async def when_free(path: Path, on_wait: Callable[[], object]) -> AsyncIterator[None]:
    """`on_wait` is called once if another holds the lock, and may raise."""
    told = False
    while True:
        with if_free(path) as free:
            if free:
                yield
                return
        if not told:
            on_wait()
            told = True
        await asyncio.sleep(0.1)


def lock_file(installation: Installation, name: str) -> Path:
    path = installation.folder / "locks" / name
    path.parent.mkdir(exist_ok=True)
    path.touch()
    return path


@contextlib.asynccontextmanager
async def watching(look: Callable[[], Awaitable[None]]) -> AsyncIterator[None]:
    """Look now, and again and again while in the block, even after the database was away."""

    async def repeat() -> None:
        while not await _set_within(ended, WATCH_SECONDS):
            try:
                await look()
            except (EaasError, OSError) as error:
                log.debug("Could not look at the jobs: %s", error)

    await look()
    ended = asyncio.Event()
    task = asyncio.create_task(repeat())
    try:
        yield
    finally:
        ended.set()
        await task


async def _set_within(event: asyncio.Event, seconds: float) -> bool:
    with contextlib.suppress(TimeoutError):
        await asyncio.wait_for(event.wait(), seconds)
    return event.is_set()
