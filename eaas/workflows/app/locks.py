"""Locks that hold between all the servers and commands on one data folder."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Callable, Iterator
from pathlib import Path

from eaas.base.scratch import locked
from eaas.workflows.app.installation import Installation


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
