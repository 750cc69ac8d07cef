"""Who holds a site's places. Its gateways share one of these, so every call is a coroutine."""

import asyncio
import contextlib
import dataclasses
import time
from dataclasses import dataclass, field
from datetime import datetime

from eaas.base.errors import TooMany, Unavailable
from eaas.sessions.queue import Full, Queue
from eaas.sessions.session import Purpose, Reason

POLL_SECONDS = 2.0
LEASE_SECONDS = 10.0
"""A gateway that has not asked for orders for this long is gone, and its sessions with it."""
_REMEMBERED_ENDS = 2000


class NoSeat(Unavailable):
    """There may be a place, but the environment's licence has no seat free."""


@dataclass(frozen=True)
class Place:
    """A session, as the whole site knows it."""

    id: str
    purpose: Purpose
    gateway: str
    started_at: datetime
    node: str | None = None
    left_at: float | None = None
    """When its player went away, in seconds since the epoch."""
    keeps_changes: bool = False
    ending: bool = False


@dataclass(frozen=True)
class Gateway:
    id: str
    url: str = ""
    """Where other gateways reach it."""
    secret: str = field(default="", repr=False)


@dataclass
class _Member:
    gateway: Gateway
    heard_at: float = field(default_factory=time.monotonic)
    orders: dict[str, Reason] = field(default_factory=dict)
    has_orders: asyncio.Event = field(default_factory=asyncio.Event)


class Admission:
    def __init__(self, capacity: int, most_per_address: int, lease: float | None = None) -> None:
        self._capacity, self._most_per_address, self._lease = capacity, most_per_address, lease
        self._members: dict[str, _Member] = {}
        self._places: dict[str, Place] = {}
        self._gateways_of_ended: dict[str, str] = {}
        self._released = asyncio.Event()
        self.queue = Queue(lambda: self._capacity - len(self._taken), most_per_address)

    async def set_limits(self, capacity: int, most_per_address: int) -> None:
        self._capacity = capacity
        self._most_per_address = self.queue.most_per_address = most_per_address
        self.queue.advance()

    async def enrol(self, gateway: Gateway, places: list[Place]) -> None:
        self._members.setdefault(gateway.id, _Member(gateway))
        self._places.update({place.id: place for place in places})

    async def stop_admitting(self) -> None:
        """A gateway is shutting down. Where that is the whole site, nobody need wait on."""
        if self._lease is None:
            self.queue.close()

    async def resign(self, gateway: str) -> None:
        self._forget(gateway)

    async def orders(self, gateway: str) -> dict[str, Reason] | None:
        """Its sessions that are to end. Waits a little for some. None: it must enrol again."""
        if (member := self._members.get(gateway)) is None:
            return None
        member.heard_at = time.monotonic()
        self._drop_silent_gateways()
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(self._lease and POLL_SECONDS):
                await member.has_orders.wait()
        member.has_orders.clear()
        orders, member.orders = member.orders, {}
        return orders

    async def admit(self, place: Place, ticket: str | None) -> None:
        purpose = place.purpose
        own = [other for other in self._taken if other.purpose.address == purpose.address]
        at_limit = len(own) >= self._most_per_address
        crowded = at_limit or not self.queue.has_room(ticket, purpose.account)
        # Someone who goes from work to work must not be kept out by the ones left behind.
        # Where others wait, the place that this frees is theirs.
        left = [other for other in own if other.left_at is not None and not other.purpose.draft]
        if lacks_seat := self._lacks_seat(purpose):
            left = [other for other in left if other.purpose.licence == purpose.licence]
        if left and (crowded or lacks_seat):
            self._order_end(min(left, key=lambda other: other.left_at or 0), "abandoned")
        elif at_limit:
            self.queue.leave(ticket or "")
            raise TooMany(
                f"Your address already has {len(own)} works running. Stop one to start another."
            )
        if self._lacks_seat(purpose):
            self.queue.leave(ticket or "")
            raise NoSeat(
                "Every licensed seat for this work's system is in use. Please try again later."
            )
        if not self.queue.has_room(ticket, purpose.account):
            raise Full("Every place is taken at the moment. Please try again shortly.")
        self._places[place.id] = place
        self.queue.use_turn(ticket, purpose.account)

    async def update(self, place: Place) -> None:
        if (known := self._places.get(place.id)) and not known.ending:
            self._places[place.id] = place
            self.queue.advance()

    async def release(self, id: str) -> None:
        """The session's processes and files are gone."""
        if place := self._places.pop(id, None):
            self._gateways_of_ended[id] = place.gateway
            if len(self._gateways_of_ended) > _REMEMBERED_ENDS:
                del self._gateways_of_ended[next(iter(self._gateways_of_ended))]
            self._announce_release()

    async def stop(self, ids: list[str], reason: Reason) -> None:
        """Return once they have been released."""
        for id in self._places.keys() & ids:
            self._order_end(self._places[id], reason)
        while self._places.keys() & ids:
            await self._released.wait()

    async def places(self) -> list[Place]:
        """With those that are ending."""
        return list(self._places.values())

    async def gateways(self) -> list[str]:
        return list(self._members)

    async def gateway_of(self, session: str) -> Gateway | None:
        place = self._places.get(session)
        member = self._members.get(
            place.gateway if place else self._gateways_of_ended.get(session, "")
        )
        return member.gateway if member else None

    async def demand(self) -> tuple[int, int]:
        """How many places are taken, and how many visitors wait."""
        return len(self._taken), len(self.queue)

    async def join_queue(self, address: str, account: str | None) -> tuple[str, int]:
        ticket = self.queue.join(address, account)
        return ticket, self.queue.place(ticket)

    async def wait_in_queue(self, ticket: str, known_place: int | None) -> int:
        return await self.queue.wait(ticket, known_place)

    async def leave_queue(self, ticket: str) -> None:
        self.queue.leave(ticket)

    @property
    def _taken(self) -> list[Place]:
        return [place for place in self._places.values() if not place.ending]

    def _lacks_seat(self, purpose: Purpose) -> bool:
        if (licence := purpose.licence) is None:
            return False
        held = (place.purpose.licence for place in self._taken)
        return sum(bool(other and other.name == licence.name) for other in held) >= licence.seats

    def _order_end(self, place: Place, reason: Reason) -> None:
        self._places[place.id] = dataclasses.replace(place, ending=True)
        if member := self._members.get(place.gateway):
            member.orders.setdefault(place.id, reason)
            member.has_orders.set()
        self.queue.advance()

    def _drop_silent_gateways(self) -> None:
        for id, member in list(self._members.items()):
            if self._lease and time.monotonic() - member.heard_at > self._lease:
                self._forget(id)

    def _forget(self, gateway: str) -> None:
        self._members.pop(gateway, None)
        self._places = {id: place for id, place in self._places.items() if place.gateway != gateway}
        self._announce_release()

    def _announce_release(self) -> None:
        self.queue.advance()
        self._released.set()
        self._released = asyncio.Event()
