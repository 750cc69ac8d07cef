"""One exchange of a kind at a time for a session, since each costs disk space and time."""

import contextlib
from collections.abc import AsyncIterator, Iterator
from pathlib import Path
from typing import Literal

from eaas.base.errors import Conflict
from eaas.base.messages import translatable
from eaas.base.scratch import scratch_folder
from eaas.base.threads import entered_in_thread
from eaas.sessions.session import Session
from eaas.workflows.app.installation import Installation

Exchange = Literal["upload", "download"]
_UNDER_WAY = {
    "upload": translatable("Another upload is under way in this session. Wait until it is done."),
    "download": translatable(
        "Another download is under way in this session. Wait until it is done."
    ),
}


@contextlib.contextmanager
def transfer_lock(session: Session, exchange: Exchange) -> Iterator[None]:
    if exchange in session.transfers:
        raise Conflict(_UNDER_WAY[exchange])
    session.transfers.add(exchange)
    try:
        yield
    finally:
        session.transfers.remove(exchange)


@contextlib.asynccontextmanager
async def workspace(installation: Installation) -> AsyncIterator[Path]:
    """A folder on the sessions' file system that no emulator sees."""
    async with entered_in_thread(scratch_folder(installation.folder / "sessions")) as folder:
        yield folder.resolve()
