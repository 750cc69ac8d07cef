"""The queue for licensed seats, in the admission that a site's gateways share."""

import asyncio
import itertools
import random

import pytest

from eaas.base.dates import now
from eaas.base.errors import TooMany
from eaas.sessions.admission import Admission, Gateway, Place
from eaas.sessions.queue import Busy, Full, NoSeat, QueueClosed
from eaas.sessions.session import Licence, Purpose, ShuttingDown

WINDOWS, MAC = Licence("windows", 1), Licence("mac", 2)
REVISIONS = {None: 1, "windows": 2, "mac": 3}
numbers = itertools.count()


class Visitor:
    """Does what the player does."""

    def __init__(self, site, licence=None, address=None, account=None, gateway="a"):
        self.site, self.id, self.gateway, self.ticket = site, str(next(numbers)), gateway, None
        revision = REVISIONS[licence and licence.name]
        self.purpose = Purpose(address or self.id, account, None, revision, licence=licence)

    @property
    def place(self):
        return Place(self.id, self.purpose, self.gateway, now())

    async def start(self):
        await self.site.admit(self.place, self.ticket)
        self.ticket = None

    async def come(self):
        try:
            await self.start()
        except Busy:
            self.ticket = (await self.site.join_queue_for(self.purpose, self.ticket)).ticket
        return self

    async def stop(self):
        await self.site.release(self.id)

    @property
    def standing(self):
        standing = self.site.queue.standing(self.ticket)
        return standing.place, standing.waits_for


async def arrive(site, *licences):
    return [await Visitor(site, licence).come() for licence in licences]


async def test_seats_go_in_order_and_hold_up_nobody_else():
    site = Admission(3, 5)
    playing, first, second, *others = await arrive(site, WINDOWS, WINDOWS, WINDOWS, None, MAC)
    assert [first.standing, second.standing] == [(1, "seat"), (2, "seat")]
    assert [other.ticket for other in others] == [None, None]
    assert (await site.demand(), await site.wanted_places()) == ((3, 2), 3)
    await playing.stop()
    for pushy in (second, Visitor(site, WINDOWS)):
        with pytest.raises(NoSeat):
            await pushy.start()
    with pytest.raises(Full):
        await Visitor(site).start()
    await first.start()
    assert second.standing == (1, "seat")


async def test_those_who_came_later_do_not_starve_a_seat_on_a_full_site():
    site = Admission(2, 5)
    playing, other, early, seated, *late = await arrive(
        site, WINDOWS, None, None, WINDOWS, None, None
    )
    await playing.stop()
    assert [early.standing, seated.standing] == [(0, None), (1, "place")]
    assert (await Visitor(site, WINDOWS).come()).standing == (2, "seat")
    await other.stop()
    await seated.start()
    assert [visitor.standing for visitor in late] == [(1, "place"), (2, "place")]


async def test_the_queue_follows_the_limit():
    site = Admission(9, 5)
    playing, first, second = await arrive(site, WINDOWS, WINDOWS, WINDOWS)
    newcomer = await Visitor(site, Licence("windows", 2)).come()
    assert [v.standing[0] for v in (first, second, newcomer)] == [0, 1, 2]
    await site.set_licences({2: WINDOWS})
    assert [v.standing[0] for v in (first, second, newcomer)] == [1, 2, 3]
    await site.set_licences({2: Licence("renamed", 1)})
    await site.update(playing.place)
    assert first.standing == (1, "seat")
    await site.set_licences({2: None})
    assert [v.standing[0] for v in (first, second, newcomer)] == [0, 0, 0]


async def test_a_ticket_for_something_else_takes_nobodys_seat():
    site = Admission(2, 5)
    playing, _, changer, waiting = await arrive(site, WINDOWS, None, None, WINDOWS)
    await playing.stop()
    changer.purpose = Visitor(site, WINDOWS).purpose
    await changer.come()
    assert [waiting.standing, changer.standing] == [(0, None), (1, "seat")]


async def test_an_account_uses_its_seat_only_for_that_licence():
    site = Admission(3, 5)
    (playing,) = await arrive(site, WINDOWS)
    ada = await Visitor(site, WINDOWS, account="ada").come()
    await playing.stop()
    await Visitor(site, account="ada").start()
    assert ada.standing == (0, None)
    await Visitor(site, WINDOWS, account="ada").start()
    assert len(site.queue) == 0


async def test_an_address_that_waits_for_seats_may_still_wait_for_other_works():
    site = Admission(1, 1)
    await arrive(site, WINDOWS)
    await Visitor(site, WINDOWS, "school").come()
    with pytest.raises(TooMany):
        await Visitor(site, WINDOWS, "school").come()
    assert (await Visitor(site, None, "school").come()).standing == (1, "place")


async def test_the_queue_closes_with_the_last_gateway():
    site = Admission(5, 5, lease=60)
    for name in "ab":
        await site.enrol(Gateway(name), [])
    await arrive(site, WINDOWS)
    visitor = await Visitor(site, WINDOWS, gateway="b").come()
    await site.stop_admitting("a")
    assert visitor.standing == (1, "seat")
    asking = asyncio.create_task(site.wait_in_queue(visitor.ticket, 1))
    await asyncio.sleep(0)
    await site.stop_admitting("b")
    with pytest.raises(QueueClosed):
        await asking
    with pytest.raises(ShuttingDown):
        await site.join_queue("late", None)
    await site.enrol(Gateway("c"), [])
    assert (await visitor.come()).standing == (1, "seat")


@pytest.mark.parametrize("seed", range(10))
async def test_any_crowd_is_served_in_order_within_the_limits(seed):
    chance, site = random.Random(seed), Admission(4, 5)
    coming = [Visitor(site, chance.choice([None, WINDOWS, MAC])) for _ in range(60)]
    waiting, running = [], []
    while coming or waiting:
        if coming and chance.random() < 0.6:
            visitor = await coming.pop().come()
            (waiting if visitor.ticket else running).append(visitor)
        elif running:
            await running.pop(chance.randrange(len(running))).stop()
        for visitor in [visitor for visitor in waiting if visitor.standing[0] == 0]:
            ahead = waiting[: waiting.index(visitor)]
            assert all(v.purpose.licence != visitor.purpose.licence for v in ahead)
            assert all(v.standing[1] == "seat" for v in ahead)
            await visitor.start()
            waiting.remove(visitor)
            running.append(visitor)
        held = [visitor.purpose.licence for visitor in running]
        assert len(held) <= 4 and held.count(WINDOWS) <= 1 and held.count(MAC) <= 2
        for licence in (visitor.purpose.licence for visitor in waiting):
            assert len(held) == 4 or held.count(licence) == licence.seats
