"""Keeps one gateway's sessions and the site's admission in step."""

import asyncio
import contextlib
import logging
import time
from collections.abc import AsyncIterator

from eaas.base.errors import Unavailable
from eaas.sessions.admission import Admission, Gateway, Place
from eaas.sessions.queue import Busy
from eaas.sessions.session import Session

log = logging.getLogger(__name__)

_RETRY_SECONDS = 1


class AdmissionClient:
    def __init__(self, admission: Admission, gateway: Gateway, live: dict[str, Session]) -> None:
        self._admission = admission
        self._gateway = gateway
        self._live = live
        self._unreported: set[str] = set()
        self._has_news = asyncio.Event()
        self._tasks: list[asyncio.Task[None]] = []

    async def open(self) -> None:
        await self._enrol()
        self._tasks = [asyncio.create_task(self._obey()), asyncio.create_task(self._report())]

    async def close(self) -> None:
        tasks, self._tasks = self._tasks, []
        if tasks:
            for task in tasks:
                task.cancel()
            await asyncio.wait(tasks)
            with contextlib.suppress(Unavailable):
                await self._admission.resign(self._gateway.id)

    @contextlib.asynccontextmanager
    async def place_for(self, session: Session, ticket: str | None) -> AsyncIterator[None]:
        """The session is live during the block."""
        try:
            await self._admission.admit(self._place(session), ticket)
        except Busy as busy:
            busy.purpose = session.purpose
            raise
        self._live[session.id] = session
        session.on_change = lambda: self._note(session.id)
        try:
            yield
        finally:
            del self._live[session.id]
            try:
                await self._admission.release(session.id)
            except Unavailable:
                self._note(session.id)

    async def tell(self, session: Session) -> None:
        await self._admission.update(self._place(session))

    def _note(self, id: str) -> None:
        self._unreported.add(id)
        self._has_news.set()

    async def _enrol(self) -> None:
        await self._admission.enrol(self._gateway, [*map(self._place, self._live.values())])

    async def _obey(self) -> None:
        while True:
            try:
                if (orders := await self._admission.orders(self._gateway.id)) is None:
                    log.warning("The site's admission had lost this gateway, which enrols again")
                    await self._enrol()
                    continue
            except Unavailable as error:
                log.error("%s", error)
                await asyncio.sleep(_RETRY_SECONDS)
                continue
            for id in orders.keys() & self._live.keys():
                self._live[id].end(orders[id])

    async def _report(self) -> None:
        """One at a time, so that no report overtakes a later one."""
        while await self._has_news.wait():
            self._has_news.clear()
            while self._unreported:
                id = self._unreported.pop()
                try:
                    if session := self._live.get(id):
                        await self.tell(session)
                    else:
                        await self._admission.release(id)
                except Unavailable:
                    self._unreported.add(id)
                    await asyncio.sleep(_RETRY_SECONDS)

    def _place(self, session: Session) -> Place:
        left_at = session.left_at and session.left_at - time.monotonic() + time.time()
        return Place(
            session.id,
            session.purpose,
            self._gateway.id,
            session.started_at,
            session.emulator.node,
            left_at,
            keeps_changes=session.keeper is not None,
            ending=session.state == "ended",
        )
