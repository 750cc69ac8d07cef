"""Who holds a site's places. Its gateways share one of these, so every call is a coroutine."""

import asyncio
import contextlib
import dataclasses
import time
from collections import Counter
from dataclasses import dataclass, field
from datetime import datetime

from eaas.base.errors import TooMany
from eaas.base.messages import translatable
from eaas.sessions.queue import Full, NoSeat, Queue, Standing
from eaas.sessions.session import Licence, Purpose, Reason, same_licence

POLL_SECONDS = 2.0
LEASE_SECONDS = 10.0
"""A gateway that has not asked for orders for this long is gone, and its sessions with it."""
_REMEMBERED_ENDS = 2000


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
    stopping: bool = False


class Admission:
    def __init__(self, capacity: int, most_per_address: int, lease: float | None = None) -> None:
        self._capacity, self._most_per_address, self._lease = capacity, most_per_address, lease
        self._members: dict[str, _Member] = {}
        self._places: dict[str, Place] = {}
        self._gateways_of_ended: dict[str, str] = {}
        self._released = asyncio.Event()
        self.queue = Queue(
            lambda: self._capacity - len(self._taken), self._taken_seats, most_per_address
        )

    async def set_limits(self, capacity: int, most_per_address: int) -> None:
        self._capacity = capacity
        self._most_per_address = self.queue.most_per_address = most_per_address
        self.queue.advance()

    async def revisions(self) -> set[int]:
        """Those that run or are waited for."""
        return {place.purpose.revision for place in self._taken} | self.queue.revisions

    async def set_licences(self, licences: dict[int, Licence | None]) -> None:
        """By revision. Sessions that run go on, and count towards the new limit."""
        for place in self._taken:
            licence = licences.get(place.purpose.revision, place.purpose.licence)
            purpose = dataclasses.replace(place.purpose, licence=licence)
            self._places[place.id] = dataclasses.replace(place, purpose=purpose)
        self.queue.set_licences(licences)

    async def enrol(self, gateway: Gateway, places: list[Place]) -> None:
        self._members.setdefault(gateway.id, _Member(gateway))
        self._places.update({place.id: place for place in places})
        self.queue.open()

    async def stop_admitting(self, gateway: str) -> None:
        """It is shutting down. Where no other admits visitors, nobody need wait on."""
        if member := self._members.get(gateway):
            member.stopping = True
        if all(member.stopping for member in self._members.values()):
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
        lacks_seat = not self.queue.has_seat(ticket, purpose)
        crowded = at_limit or not self.queue.has_room(ticket, purpose)
        # Someone who goes from work to work must not be kept out by the ones left behind.
        # Where others wait, the place that this frees is theirs.
        left = [other for other in own if other.left_at is not None and not other.purpose.draft]
        if lacks_seat:
            left = [other for other in left if same_licence(other.purpose.licence, purpose.licence)]
        if left and (crowded or lacks_seat):
            self._order_end(min(left, key=lambda other: other.left_at or 0), "abandoned")
        elif at_limit:
            self.queue.leave(ticket or "")
            raise TooMany(
                translatable(
                    "Your address already has {count} works running. Stop one to start another.",
                    count=len(own),
                )
            )
        if not self.queue.has_seat(ticket, purpose):
            self.queue.leave_if_only_for_a_place(ticket or "")
            raise NoSeat(
                translatable(
                    "Every licensed seat for this work's system is in use. Please try again later."
                )
            )
        if not self.queue.has_room(ticket, purpose):
            raise Full(
                translatable("Every place is taken at the moment. Please try again shortly.")
            )
        self._places[place.id] = place
        self.queue.use_turn(ticket, purpose)

    async def update(self, place: Place) -> None:
        if (known := self._places.get(place.id)) and not known.ending:
            # The session still names the licence with which it started.
            self._places[place.id] = dataclasses.replace(place, purpose=known.purpose)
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

    async def wanted_places(self) -> int:
        """Those that are taken or waited for. Waiting for a seat claims none."""
        return len(self._taken) + self.queue.wanted_places

    async def join_queue(self, address: str, account: str | None) -> Standing:
        return self.queue.standing(self.queue.join(address, account))

    async def join_queue_for(self, purpose: Purpose, ticket: str | None) -> Standing:
        return self.queue.standing(self.queue.join_for(purpose, ticket))

    async def wait_in_queue(self, ticket: str, known_place: int | None) -> Standing:
        await self.queue.wait(ticket, known_place)
        return self.queue.standing(ticket)

    async def leave_queue(self, ticket: str) -> None:
        self.queue.leave(ticket)

    @property
    def _taken(self) -> list[Place]:
        return [place for place in self._places.values() if not place.ending]

    def _taken_seats(self) -> Counter[str]:
        return Counter(held.name for place in self._taken if (held := place.purpose.licence))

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
