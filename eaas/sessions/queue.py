"""The waiting place: who gets the next free place, in the order in which they came."""

import asyncio
import contextlib
import secrets
from collections.abc import Callable
from dataclasses import dataclass, field

from eaas.base.errors import NotFound, TooMany, Unavailable

LONGEST_QUEUE = 500
POLL_SECONDS = 20.0
"""Less than the time after which proxies give up on an answer."""
ABSENT_SECONDS = 40.0
"""From one question to the next, after which a visitor is taken to have gone."""
HOLD_SECONDS = 15.0


class Full(Unavailable):
    """There is no place for this caller now, and waiting will bring one."""


@dataclass
class _Visitor:
    address: str
    account: str | None
    drop_out: asyncio.TimerHandle
    place: int = -1
    """1 for the next to be called, and 0 once a place is held for them."""
    moved: asyncio.Event = field(default_factory=asyncio.Event)

    def wake(self) -> None:
        self.moved.set()
        self.moved = asyncio.Event()


class Queue:
    def __init__(self, free_places: Callable[[], int], most_per_address: int) -> None:
        self._free_places = free_places
        self.most_per_address = most_per_address
        self._visitors: dict[str, _Visitor] = {}
        self._closed = False

    def __len__(self) -> int:
        return len(self._visitors)

    def join(self, address: str, account: str | None = None) -> str:
        """Return the ticket."""
        own = sum(visitor.address == address for visitor in self._visitors.values())
        if own >= self.most_per_address:
            raise TooMany(f"Your address is already waiting for {own} places.")
        if self._closed or len(self) >= LONGEST_QUEUE:
            raise Unavailable("Every place is taken and the queue is full. Please come back later.")
        ticket = secrets.token_urlsafe(24)
        self._visitors[ticket] = _Visitor(address, account, self._drop(ticket, ABSENT_SECONDS))
        self.advance()
        return ticket

    def place(self, ticket: str) -> int:
        return self._find(ticket).place

    async def wait(self, ticket: str, known_place: int | None) -> int:
        """Return the place as soon as it is not the known one, or after `POLL_SECONDS`."""
        visitor = self._find(ticket)
        if visitor.place:
            self._allow(ticket, ABSENT_SECONDS)
            if visitor.place == known_place:
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(POLL_SECONDS):
                        await self._moved(ticket, known_place)
        return self.place(ticket)

    def leave(self, ticket: str) -> None:
        if self._remove(ticket):
            self.advance()

    def has_room(self, ticket: str | None, account: str | None) -> bool:
        """Whether a place is held for this caller, or is free with nobody waiting for it."""
        self.advance()
        return self._lock(ticket, account) is not None or self._free_places() > len(self)

    def use_turn(self, ticket: str | None, account: str | None) -> None:
        """Call this once the session counts, or its place would be given away again."""
        self.leave(self._lock(ticket, account) or ticket or "")

    def advance(self) -> None:
        """Hold each free place for the first who wait, and tell everyone who has moved."""
        free = self._free_places()
        for number, (ticket, visitor) in enumerate(self._visitors.items(), 1):
            place = max(number - free, 0)
            if visitor.place not in (0, place):
                visitor.place = place
                visitor.wake()
                if not place:
                    self._allow(ticket, HOLD_SECONDS)

    def close(self) -> None:
        self._closed = True
        for ticket in list(self._visitors):
            self._remove(ticket)

    async def _moved(self, ticket: str, known_place: int | None) -> None:
        while (visitor := self._find(ticket)).place == known_place:
            await visitor.moved.wait()

    def _lock(self, ticket: str | None, account: str | None) -> str | None:
        """Someone who is signed in needs no ticket, whichever way they start a session."""
        called = {key: visitor for key, visitor in self._visitors.items() if not visitor.place}
        if ticket in called:
            return ticket
        return next((key for key in called if account and called[key].account == account), None)

    def _find(self, ticket: str) -> _Visitor:
        if visitor := self._visitors.get(ticket):
            return visitor
        raise NotFound("You are no longer in the queue.")

    def _remove(self, ticket: str) -> bool:
        if visitor := self._visitors.pop(ticket, None):
            visitor.drop_out.cancel()
            visitor.wake()
        return visitor is not None

    def _allow(self, ticket: str, seconds: float) -> None:
        visitor = self._visitors[ticket]
        visitor.drop_out.cancel()
        visitor.drop_out = self._drop(ticket, seconds)

    def _drop(self, ticket: str, seconds: float) -> asyncio.TimerHandle:
        return asyncio.get_running_loop().call_later(seconds, self.leave, ticket)
