"""Starts sessions, and sees that each one ends and leaves nothing behind."""

import asyncio
import contextlib
import ctypes
import dataclasses
import logging
import socket
from collections.abc import AsyncIterator, Awaitable, Callable
from pathlib import Path

from eaas.base.errors import Unavailable
from eaas.base.sandbox import Sandbox
from eaas.base.scratch import remove_tree, scratch_folder
from eaas.base.settings import Settings
from eaas.catalog.tables.base import new_id
from eaas.emulation.drivers import create_emulator
from eaas.emulation.emulator import Emulator, EmulatorFailed, EndedUnseen, RunContext, ViewPath
from eaas.emulation.janitor import Janitor
from eaas.sessions.admission import Admission, Gateway, Place
from eaas.sessions.admission_client import AdmissionClient
from eaas.sessions.session import (
    END_MESSAGES,
    Keeper,
    LibraryReport,
    Purpose,
    Reason,
    Session,
    ShuttingDown,
)

log = logging.getLogger(__name__)

# A player that returns is told why its session ended.
_REMEMBERED_ENDS = 200
_INSTALLER_ENDED = "The installer has ended. What it changed is in the draft, ready to be saved."


Placement = Callable[[ViewPath, RunContext], Emulator]
Companion = Callable[[Session], Awaitable[None]]
"""Runs from a session's first picture. It must return soon after `session.ended` is set."""
Holding = Callable[[ViewPath], contextlib.AbstractAsyncContextManager[None]]
"""Keeps a session's files from before its start until after its end."""


class Controller:
    """One gateway's sessions."""

    def __init__(
        self, context: RunContext, admission: Admission, gateway: Gateway, placement: Placement
    ) -> None:
        self.admission = admission
        self.gateway = gateway
        self.companions: list[Companion] = []
        self.holding: Holding = lambda _: contextlib.nullcontext()
        self._context = context
        self._placement = placement
        self._live: dict[str, Session] = {}
        self._lives: dict[str, asyncio.Task[None]] = {}
        self._ended: dict[str, Session] = {}
        self._ran: set[str] = set()
        self._closed = False
        self._admission_client = AdmissionClient(admission, gateway, self._live)

    @classmethod
    @contextlib.asynccontextmanager
    async def open(
        cls,
        settings: Settings,
        sandbox: Sandbox,
        root: Path,
        placement: Placement | None = None,
        shared: tuple[Admission, Gateway] | None = None,
    ) -> AsyncIterator["Controller"]:
        """By default it runs emulators on this machine, and has the site's places to itself."""
        admission, gateway = shared or (
            Admission(settings.capacity, settings.sessions_per_address),
            Gateway(socket.gethostname()),
        )
        with scratch_folder(root) as folder, contextlib.closing(Janitor(folder)) as janitor:
            context = RunContext(folder, sandbox, janitor, settings, root.parent)
            controller = cls(context, admission, gateway, placement or create_emulator)
            await controller._admission_client.open()
            try:
                yield controller
            finally:
                await controller.close()

    @property
    def sessions(self) -> list[Session]:
        return [session for session in self._live.values() if session.state != "ended"]

    @property
    def is_closing(self) -> bool:
        return self._closed

    def find(self, id: str) -> Session | None:
        """A live session, or one that ended lately."""
        return self._live.get(id) or self._ended.get(id)

    async def start(
        self,
        view_path: ViewPath,
        purpose: Purpose,
        keeper: Keeper | None = None,
        *,
        ticket: str | None = None,
        library_report: LibraryReport | None = None,
    ) -> Session:
        """Return a session that has a picture, or raise with a message for the visitor."""
        if self._closed:
            raise ShuttingDown(END_MESSAGES["shutdown"])
        id = new_id()
        context = dataclasses.replace(self._context, folder=self._context.folder / id)
        session = Session(id, purpose, self._placement(view_path, context), context.settings)
        session.keeper, session.library_report = keeper, library_report
        started: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._lives[id] = asyncio.create_task(self._live_out(session, view_path, ticket, started))
        try:
            await started
        except BaseException:
            await self.stop(session)
            raise
        return session

    async def stop(self, session: Session, reason: Reason = "stopped") -> None:
        """Return when its processes and files are gone."""
        session.end(reason)
        await self.wait(session)

    async def wait(self, session: Session) -> None:
        if life := self._lives.get(session.id):
            await asyncio.shield(life)

    async def announce(self, session: Session) -> None:
        """Return once every gateway can know its present state."""
        await self._admission_client.tell(session)

    async def stop_all(self, matching: Callable[[Place], bool]) -> None:
        """At every gateway. Sessions that are ending already are waited for too."""
        places = await self.admission.places()
        await self.admission.stop([place.id for place in places if matching(place)], "stopped")

    async def refuse_new_sessions(self) -> None:
        self._closed = True
        with contextlib.suppress(Unavailable):
            await self.admission.stop_admitting(self.gateway.id)

    async def close(self) -> None:
        await self.refuse_new_sessions()
        for session in self._live.values():
            session.end("shutdown")
        await asyncio.gather(*map(asyncio.shield, self._lives.values()))
        await self._admission_client.close()

    async def _live_out(
        self,
        session: Session,
        view_path: ViewPath,
        ticket: str | None,
        started: asyncio.Future[None],
    ) -> None:
        failure: Exception | None = None
        try:
            async with self._admission_client.place_for(session, ticket), self.holding(view_path):
                if self._closed:
                    session.end("shutdown")
                await self._run_to_end(session, started)
                self._remember(session)
        except Exception as refusal:
            failure = refusal
        finally:
            del self._lives[session.id]
            if not started.done():
                started.set_exception(failure or Unavailable(session.end_message))

    async def _run_to_end(self, session: Session, started: asyncio.Future[None]) -> None:
        running = asyncio.create_task(self._run_emulator(session, started))
        accompanying = asyncio.create_task(self._accompany(session, started))
        try:
            await session.run_out()
        finally:
            running.cancel()
            await asyncio.wait([running])
            ran = session.id in self._ran
            self._ran.discard(session.id)
            try:
                await session.wind_up(ran=ran)
            except Exception:
                log.exception("The changes of session %s could not be kept", session.id)
            await asyncio.to_thread(remove_tree, session.emulator.context.folder)
            if not ran:
                accompanying.cancel()
            await asyncio.wait([accompanying])
            await asyncio.to_thread(_return_freed_memory)

    async def _accompany(self, session: Session, started: asyncio.Future[None]) -> None:
        await asyncio.wait([started])
        if session.id in self._ran:
            running = (companion(session) for companion in self.companions)
            for result in await asyncio.gather(*running, return_exceptions=True):
                if isinstance(result, Exception):
                    log.error("Beside session %s: %s", session.id, result)

    async def _run_emulator(self, session: Session, started: asyncio.Future[None]) -> None:
        emulator = session.emulator
        try:
            emulator.context.folder.mkdir()
            await emulator.start()
            await session.report_libraries()
            self._ran.add(session.id)
            session.set_state("running")
            fields = {"session": session.id, "artifact": session.purpose.artifact}
            log.info("Session %(session)s started: artifact %(artifact)s", fields, extra=fields)
            if not started.done():
                started.set_result(None)
            ended = await emulator.wait()
            await session.report_libraries()
        except Exception as error:
            if isinstance(error, EndedUnseen) and session.purpose.draft and not started.done():
                self._ran.add(session.id)
                started.set_result(None)
                session.end("switched-off", _INSTALLER_ENDED)
                return
            if isinstance(error, Unavailable):
                detail = error.output if isinstance(error, EmulatorFailed) else error
                log.error("Session %s could not start: %s", session.id, detail)
            else:
                log.exception("Session %s failed", session.id)
            if not started.done():
                started.set_exception(error)
            session.end("crashed")
            return
        if not ended.orderly:
            log.error("The emulator of session %s died: %s", session.id, ended.output)
        elif session.purpose.draft and emulator.view_path.startup:
            session.end("switched-off", _INSTALLER_ENDED)
        session.end("switched-off" if ended.orderly else "crashed", ended.message)

    def _remember(self, session: Session) -> None:
        fields = {"session": session.id, "reason": session.end_reason}
        log.info("Session %(session)s ended: %(reason)s", fields, extra=fields)
        self._ended[session.id] = session
        if len(self._ended) > _REMEMBERED_ENDS:
            del self._ended[next(iter(self._ended))]


def _return_freed_memory() -> None:
    """glibc keeps what screens once took, in each thread's heap. Other C libraries need no help."""
    if trim := getattr(ctypes.CDLL(None), "malloc_trim", None):
        trim(0)
