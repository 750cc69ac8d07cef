"""Sessions that take only the places that visitors can spare."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Awaitable, Callable

from eaas.sessions.controller import Controller
from eaas.sessions.queue import Full, NoSeat
from eaas.sessions.session import LibraryReport, Session
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.playback.play import start_session

_WAIT_SECONDS = 0.25


class GiveWay(Exception):
    """A visitor needs the place. The look is to be taken again."""


class SpareSessions:
    def __init__(self, installation: Installation, controller: Controller, kept_free: int) -> None:
        self._installation = installation
        self._controller = controller
        self._kept_free = kept_free
        self._starting = asyncio.Lock()

    def session(
        self,
        artifact: str,
        environment: str | None = None,
        program: str | None = None,
        library_report: LibraryReport | None = None,
    ) -> contextlib.AbstractAsyncContextManager[Session]:
        """By default, with the work's own environment and program."""
        return self.started(
            lambda: start_session(
                self._installation,
                self._controller,
                artifact,
                None,
                f"first look at {artifact}",
                STAFF,
                boot=True,
                environment=environment,
                program=program,
                library_report=library_report,
            )
        )

    @contextlib.asynccontextmanager
    async def started(self, start: Callable[[], Awaitable[Session]]) -> AsyncIterator[Session]:
        async with self._starting:
            while await self._spare() < 1:  # noqa: ASYNC110 (the controller has no event for this)
                await asyncio.sleep(_WAIT_SECONDS)
            try:
                session = await start()
            except Full as full:
                raise GiveWay from full
            except NoSeat as taken:
                await asyncio.sleep(_WAIT_SECONDS)
                raise GiveWay from taken
        try:
            yield session
        finally:
            await self._controller.stop(session)

    async def check(self) -> None:
        """Give way when visitors have filled the places that were kept for them."""
        if self._kept_free and await self._spare() + self._kept_free < 1:
            raise GiveWay

    async def _spare(self) -> int:
        wanted = await self._controller.admission.wanted_places()
        return self._installation.settings.capacity - self._kept_free - wanted
