"""One exchange of a kind at a time for a session, since each costs disk space and time."""

import contextlib
from collections.abc import AsyncIterator, Iterator
from pathlib import Path
from typing import Literal

from eaas.base.errors import Conflict
from eaas.base.scratch import scratch_folder
from eaas.base.threads import entered_in_thread
from eaas.sessions.session import Session
from eaas.workflows.app.installation import Installation

Exchange = Literal["upload", "download"]

_under_way: set[tuple[str, Exchange]] = set()


@contextlib.contextmanager
def transfer_lock(session: Session, exchange: Exchange) -> Iterator[None]:
    key = (session.id, exchange)
    if key in _under_way:
        raise Conflict(f"Another {exchange} is under way in this session. Wait until it is done.")
    _under_way.add(key)
    try:
        yield
    finally:
        _under_way.remove(key)


@contextlib.asynccontextmanager
async def workspace(installation: Installation) -> AsyncIterator[Path]:
    """A folder on the sessions' file system that no emulator sees."""
    async with entered_in_thread(scratch_folder(installation.folder / "sessions")) as folder:
        yield folder.resolve()
