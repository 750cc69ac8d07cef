"""Filming a session. A film is kept however it ends."""

import asyncio
import logging
from dataclasses import dataclass

from eaas.base.errors import Conflict, NotFound, Unavailable, describe_os_error
from eaas.base.models import Model
from eaas.base.threads import entered_in_thread
from eaas.catalog.store import checksum
from eaas.metadata.captures import CaptureRecord
from eaas.sessions.session import Session
from eaas.streaming.aspect_ratio import shown_size
from eaas.streaming.recorder import MIME, Recorder
from eaas.workflows.app.installation import Installation
from eaas.workflows.review import captures

log = logging.getLogger(__name__)

LONGEST_SECONDS = 30 * 60


class FilmStatus(Model):
    recording: bool
    """True until the film is in the artifact's record."""
    seconds: float = 0
    longest: float = LONGEST_SECONDS


@dataclass(frozen=True)
class _Film:
    recorder: Recorder
    longest: float
    kept: asyncio.Task[CaptureRecord]


_films: dict[str, _Film] = {}
"""By session."""


async def start(
    installation: Installation, session: Session, caption: str, longest: float, agent: str
) -> FilmStatus:
    session.require()
    captures.artifact_of(session)
    display, usual = session.emulator.display, session.emulator.view_path.environment.display
    size = max(shown_size(await display.snapshot()), (usual.width, usual.height))
    if session.id in _films:
        raise Conflict("This session is being filmed already.")
    recorder = Recorder(display, size)
    kept = asyncio.create_task(_film(installation, session, recorder, caption, longest, agent))
    _films[session.id] = _Film(recorder, longest, kept)

    def forget(_: object) -> None:
        del _films[session.id]
        if not kept.cancelled() and (error := kept.exception()):
            log.error("The film of session %s was lost: %s", session.id, error)

    kept.add_done_callback(forget)
    return status(session)


def status(session: Session) -> FilmStatus:
    if film := _films.get(session.id):
        seconds = round(film.recorder.seconds, 2)
        return FilmStatus(recording=True, seconds=seconds, longest=film.longest)
    return FilmStatus(recording=False)


async def stop(session: Session) -> CaptureRecord:
    if (film := _films.get(session.id)) is None:
        raise NotFound("This session is not being filmed. A film that has ended is in the record.")
    film.recorder.stop()
    return await asyncio.shield(film.kept)


async def finish_all() -> None:
    """Before the database closes."""
    films = list(_films.values())
    for film in films:
        film.recorder.stop()
    await asyncio.gather(*(film.kept for film in films), return_exceptions=True)


async def _film(
    installation: Installation,
    session: Session,
    recorder: Recorder,
    caption: str,
    longest: float,
    agent: str,
) -> CaptureRecord:
    def alive() -> bool:
        # Someone who films a work that plays by itself is not idle.
        session.touch()
        return session.state != "ended"

    store = installation.store
    try:
        async with entered_in_thread(store.staging()) as folder:
            await recorder.record(folder / "film", longest, alive)
            staged = await asyncio.to_thread(checksum, folder / "film")
            await asyncio.to_thread(store.keep, staged)
    except OSError as error:
        raise Unavailable(f"The film could not be written: {describe_os_error(error)}") from error
    return await captures.keep(installation, session, "video", MIME, staged, caption, agent)
