"""The job that films a session. A film is kept however it ends."""

import asyncio
import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from eaas.base.errors import Conflict, NotFound, Unavailable, describe_os_error
from eaas.base.models import Model
from eaas.base.threads import entered_in_thread
from eaas.catalog.database import Transaction
from eaas.catalog.store import checksum
from eaas.catalog.tables.jobs import Job
from eaas.metadata.captures import CaptureRecord
from eaas.sessions.session import Session
from eaas.streaming.aspect_ratio import shown_size
from eaas.streaming.recorder import MIME, Recorder, finish_recording
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.freeing import storing
from eaas.workflows.app.jobs.runner import JobKind, JobRunner, RunningJob
from eaas.workflows.artifacts.records import find
from eaas.workflows.review import captures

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


class Films:
    """The films that are being made of one server's sessions."""

    def __init__(self, runner: JobRunner) -> None:
        self._runner = runner
        self._by_session: dict[str, _Film] = {}
        self._starting = asyncio.Lock()

    async def start(self, session: Session, caption: str, longest: float, agent: str) -> FilmStatus:
        session.require()
        artifact = captures.artifact_of(session)
        display, usual = session.emulator.display, session.emulator.view_path.environment.display
        size = max(shown_size(await display.snapshot()), (usual.width, usual.height))
        recorder = Recorder(display, size)

        async def queue(transaction: Transaction) -> Job:
            job = Job(
                kind=FILM.name,
                subject=session.id,
                title=f"Film of {(await find(transaction, artifact, STAFF)).title}",
                agent=agent,
                arguments={
                    "artifact": artifact,
                    "revision": session.purpose.revision,
                    "caption": caption,
                },
            )
            transaction.add(job)
            return job

        async with self._starting:
            if session.id in self._by_session:
                raise Conflict("This session is being filmed already.")
            kept = await self._runner.start(queue, partial(_film, session, recorder, longest))
            self._by_session[session.id] = _Film(recorder, longest, kept)
        kept.add_done_callback(lambda _: self._by_session.pop(session.id))
        return self.status(session)

    def status(self, session: Session) -> FilmStatus:
        if film := self._by_session.get(session.id):
            seconds = round(film.recorder.seconds, 2)
            return FilmStatus(recording=True, seconds=seconds, longest=film.longest)
        return FilmStatus(recording=False)

    async def stop(self, session: Session) -> CaptureRecord:
        if (film := self._by_session.get(session.id)) is None:
            raise NotFound(
                "This session is not being filmed. A film that has ended is in the record."
            )
        film.recorder.stop()
        return await asyncio.shield(film.kept)


async def _film(
    session: Session, recorder: Recorder, longest: float, job: RunningJob
) -> CaptureRecord:
    def alive() -> bool:
        # Someone who films a work that plays by itself is not idle.
        session.touch()
        job.progress("Filming", round(longest))(round(recorder.seconds))
        return session.state != "ended"

    async def record() -> CaptureRecord:
        with _writing():
            await asyncio.to_thread(_recording(job).parent.mkdir, exist_ok=True)
            await recorder.record(_recording(job), longest, alive)
        return await _keep(job)

    recording = asyncio.create_task(record())
    try:
        return await asyncio.shield(recording)
    except asyncio.CancelledError:
        recorder.stop()
        return await recording


async def _keep(job: RunningJob) -> CaptureRecord:
    """All that is left to do when the session has gone with its server."""
    job.progress("Saving the film", None)
    store, recording = job.installation.store, _recording(job)
    async with storing(job.installation) as lease:
        with _writing():
            async with entered_in_thread(store.staging()) as folder:
                if not await asyncio.to_thread(finish_recording, recording, folder / "film"):
                    await asyncio.to_thread(recording.unlink, missing_ok=True)
                    raise Unavailable("The server stopped before any of the film was written.")
                staged = await asyncio.to_thread(checksum, folder / "film")
                await asyncio.to_thread(lease.keep, staged)
        artifact, revision, caption = (
            job.arguments[n] for n in ("artifact", "revision", "caption")
        )
        try:
            capture = await captures.keep(
                job.installation, artifact, revision, "video", MIME, staged, caption, job.agent
            )
        except NotFound:  # the work has been deleted
            await asyncio.to_thread(recording.unlink)
            raise
    await asyncio.to_thread(recording.unlink)
    return capture


def _recording(job: RunningJob) -> Path:
    return job.installation.folder / "films" / job.id


@contextlib.contextmanager
def _writing() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Unavailable(f"The film could not be written: {describe_os_error(error)}") from error


FILM = JobKind("film", _keep)
