"""Who gets the next free place or licensed seat, in the order in which they came.

Someone whose licence has no seat for them keeps their rank, and those behind them go past. Once
there is a seat it is theirs, even while they wait for a place.
"""

import asyncio
import contextlib
import secrets
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from eaas.base.errors import NotFound, TooMany, Unavailable
from eaas.base.messages import translatable
from eaas.sessions.session import END_MESSAGES, Licence, Purpose, ShuttingDown, same_licence

LONGEST_QUEUE = 500
"""For each licence, and for the works that need none."""
MOST_WAITING = 8 * LONGEST_QUEUE
POLL_SECONDS = 20.0
"""Less than the time after which proxies give up on an answer."""
ABSENT_SECONDS = 40.0
"""From one question to the next, after which a visitor is taken to have gone."""
HOLD_SECONDS = 15.0


Lack = Literal["place", "seat"]


class Busy(Unavailable):
    """This caller cannot start now, and waiting will help."""

    purpose: Purpose
    """What to queue for. The gateway that was refused fills it in."""


class Full(Busy):
    """The site has no place free."""


class NoSeat(Busy):
    """There may be a place, but the environment's licence has no seat free."""


class QueueClosed(NotFound):
    """The whole site is shutting down."""


@dataclass(frozen=True)
class Standing:
    ticket: str
    place: int
    waits_for: Lack | None


@dataclass
class _Visitor:
    address: str
    account: str | None
    drop_out: asyncio.TimerHandle
    revision: int | None = None
    """What they will start, if they have said."""
    licence: Licence | None = None
    place: int = -1
    """1 for the next to be called, and 0 once a place and any seat are held for them."""
    waits_for: Lack | None = None
    moved: asyncio.Event = field(default_factory=asyncio.Event)

    def wake(self) -> None:
        self.moved.set()
        self.moved = asyncio.Event()


class Queue:
    def __init__(
        self,
        free_places: Callable[[], int],
        taken_seats: Callable[[], Counter[str]],
        most_per_address: int,
    ) -> None:
        self._free_places, self._taken_seats = free_places, taken_seats
        self.most_per_address = most_per_address
        self._visitors: dict[str, _Visitor] = {}
        self._closed = False

    def __len__(self) -> int:
        return len(self._visitors)

    @property
    def wanted_places(self) -> int:
        return sum(visitor.waits_for != "seat" for visitor in self._visitors.values())

    @property
    def revisions(self) -> set[int]:
        return {v.revision for v in self._visitors.values() if v.revision is not None}

    def join(self, address: str, account: str | None = None) -> str:
        """Wait for a place, whatever the work. Return the ticket."""
        ticket = self._add(address, account, None)
        self.advance()
        return ticket

    def join_for(self, purpose: Purpose, ticket: str | None) -> str:
        """Wait for all that this needs. A ticket keeps its rank, but not in another licence."""
        visitor, licence = self._visitors.get(ticket or ""), purpose.licence
        if ticket and visitor and self._keeps_rank(visitor, purpose):
            if visitor.place:
                self._allow(ticket, ABSENT_SECONDS)
        else:
            self.leave(ticket or "")
            ticket = self._add(purpose.address, purpose.account, licence)
            visitor = self._visitors[ticket]
        visitor.account, visitor.revision = purpose.account, purpose.revision
        visitor.licence = licence
        self.advance()
        return ticket

    def standing(self, ticket: str) -> Standing:
        visitor = self._find(ticket)
        return Standing(ticket, visitor.place, visitor.waits_for)

    def place(self, ticket: str) -> int:
        return self._find(ticket).place

    async def wait(self, ticket: str, known_place: int | None) -> int:
        """Return the place once it or its cause is not the known one, or after `POLL_SECONDS`."""
        visitor = self._find(ticket)
        if visitor.place:
            self._allow(ticket, ABSENT_SECONDS)
            if visitor.place == known_place:
                with contextlib.suppress(TimeoutError):
                    async with asyncio.timeout(POLL_SECONDS):
                        await visitor.moved.wait()
        return self.place(ticket)

    def leave(self, ticket: str) -> None:
        if self._remove(ticket):
            self.advance()

    def leave_if_only_for_a_place(self, ticket: str) -> None:
        if (visitor := self._visitors.get(ticket)) and visitor.revision is None:
            self.leave(ticket)

    def has_room(self, ticket: str | None, purpose: Purpose) -> bool:
        """Whether a place is held for this caller, or is free with nobody waiting for it."""
        self.advance()
        return self._turn(ticket, purpose) is not None or self._free_places() > self.wanted_places

    def has_seat(self, ticket: str | None, purpose: Purpose) -> bool:
        """Whether it needs none, or one is held for this caller, or one is free for anyone."""
        if (licence := purpose.licence) is None:
            return True
        # The caller has just read the catalogue, and seats that were added go to those who wait.
        line = self._line(licence)
        for visitor in line.values():
            visitor.licence = licence
        self.advance()
        if self._turn(ticket, purpose) in line:
            return True
        if ticket in line:
            return line[ticket].waits_for != "seat"
        return licence.seats > self._taken_seats()[licence.name] + len(line)

    def use_turn(self, ticket: str | None, purpose: Purpose) -> None:
        """Call this once the session counts, or its place would be given away again."""
        self._remove(self._turn(ticket, purpose) or ticket or "")
        self.advance()

    def set_licences(self, licences: Mapping[int, Licence | None]) -> None:
        for visitor in self._visitors.values():
            if visitor.revision is not None and visitor.revision in licences:
                visitor.licence = licences[visitor.revision]
        self.advance()

    def advance(self) -> None:
        """Hold what is free for the first who can use it, and tell everyone who has moved."""
        free, seated = self._free_places(), self._taken_seats()
        for_places = 0
        for_licence: Counter[str] = Counter()
        # Those who have been called keep their turn, unless their licence has lost seats.
        for ticket, visitor in sorted(self._visitors.items(), key=lambda item: item[1].place != 0):
            if licence := visitor.licence:
                seated[licence.name] += 1
                if seated[licence.name] > licence.seats:
                    for_licence[licence.name] += 1
                    self._move(ticket, for_licence[licence.name], "seat")
                    continue
            if free > 0 or visitor.place == 0:
                free -= 1
                self._move(ticket, 0, None)
            else:
                for_places += 1
                if licence:
                    for_licence[licence.name] += 1
                self._move(ticket, for_places, "place")

    def open(self) -> None:
        self._closed = False

    def close(self) -> None:
        self._closed = True
        for ticket in list(self._visitors):
            self._remove(ticket)

    def _add(self, address: str, account: str | None, licence: Licence | None) -> str:
        if self._closed:
            raise ShuttingDown(END_MESSAGES["shutdown"])
        line = self._line(licence)
        own = sum(visitor.address == address for visitor in line.values())
        if own >= self.most_per_address:
            raise TooMany(
                translatable("Your address is already waiting for {count} places.", count=own)
            )
        if len(line) >= LONGEST_QUEUE or len(self) >= MOST_WAITING:
            raise Unavailable(
                translatable("Every place is taken and the queue is full. Please come back later.")
            )
        ticket = secrets.token_urlsafe(24)
        self._visitors[ticket] = _Visitor(address, account, self._drop(ticket, ABSENT_SECONDS))
        return ticket

    def _line(self, licence: Licence | None) -> dict[str, _Visitor]:
        return {key: v for key, v in self._visitors.items() if same_licence(v.licence, licence)}

    def _keeps_rank(self, visitor: _Visitor, purpose: Purpose) -> bool:
        return (
            purpose.licence is None
            or visitor.revision == purpose.revision
            or same_licence(visitor.licence, purpose.licence)
            or not self._line(purpose.licence)
        )

    def _move(self, ticket: str, place: int, waits_for: Lack | None) -> None:
        visitor = self._visitors[ticket]
        if (visitor.place, visitor.waits_for) != (place, waits_for):
            if 0 in (place, visitor.place):
                self._allow(ticket, ABSENT_SECONDS if place else HOLD_SECONDS)
            visitor.place, visitor.waits_for = place, waits_for
            visitor.wake()

    def _turn(self, ticket: str | None, purpose: Purpose) -> str | None:
        """Someone who is signed in needs no ticket, whichever way they start a session."""
        called = {key: visitor for key, visitor in self._visitors.items() if not visitor.place}
        if ticket in called:
            return ticket
        own = {k: v for k, v in called.items() if purpose.account and v.account == purpose.account}
        fitting = [key for key in own if same_licence(own[key].licence, purpose.licence)]
        return next(iter(fitting or [key for key in own if own[key].licence is None]), None)

    def _find(self, ticket: str) -> _Visitor:
        if visitor := self._visitors.get(ticket):
            return visitor
        if self._closed:
            raise QueueClosed(END_MESSAGES["shutdown"])
        raise NotFound(translatable("You are no longer in the queue."))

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
