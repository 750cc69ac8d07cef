import asyncio
import random

import pytest

from eaas.base.errors import NotFound, TooMany, Unavailable
from eaas.sessions import queue
from eaas.sessions.queue import Full
from eaas.sessions.session import Purpose
from tests.support import until
from tests.support.sessions import purpose


class QuickEmulator:
    node, missing_libraries = None, ()

    def __init__(self, view_path, context):
        self.context, self.fails = context, view_path == "broken"

    async def start(self):
        await asyncio.sleep(0)
        if self.fails:
            raise Unavailable("The emulator could not start.")

    async def wait(self):
        await asyncio.Event().wait()

    async def stop(self):
        pass

    release = stop


@pytest.fixture(autouse=True)
def quick_emulator(monkeypatch):
    monkeypatch.setattr("eaas.sessions.controller.create_emulator", QuickEmulator)


@pytest.fixture
async def full(open_controller):
    controller = await open_controller(capacity=1, sessions_per_address=2)
    await controller.start(None, purpose("first"))
    return controller


async def test_200_visitors_share_20_places_in_order(open_controller):
    controller = await open_controller(capacity=20)
    chance = random.Random(5)
    leavers = set(chance.sample(range(60, 200), 25))
    called, running = [], []
    everyone_came = asyncio.Event()

    async def visit(number):
        who = purpose(f"10.0.0.{number}")
        try:
            session = await controller.start(None, who)
        except Full:
            ticket, place = controller.admission.queue.join(who.address), None
            while place != 0:
                before, place = place, await controller.admission.queue.wait(ticket, place)
                assert before is None or place <= before
                if number in leavers and place < 30:
                    return controller.admission.queue.leave(ticket)
            called.append(number)
            if len(controller.admission.queue) >= 20:
                with pytest.raises(Full):
                    await controller.start(None, purpose("pushy"))
            session = await controller.start(None, who, ticket=ticket)
        running.append(len(controller.sessions))
        await everyone_came.wait()
        await asyncio.sleep(chance.random() / 50)
        return await controller.stop(session)

    visits = asyncio.gather(*map(visit, range(200)))
    await until(lambda: len(controller.admission.queue) == 180)
    everyone_came.set()
    await visits
    assert called == [number for number in range(20, 200) if number not in leavers]
    assert (max(running), len(running)) == (20, 175)
    assert (len(controller.admission.queue), controller.sessions) == (0, [])


async def test_a_held_place_is_for_one_ticket_once(full):
    first, second = full.admission.queue.join("a"), full.admission.queue.join("b")
    await full.stop(full.sessions[0])
    for ticket in (None, second, "mistyped"):
        with pytest.raises(Full):
            await full.start(None, purpose("b"), ticket=ticket)
    await full.stop(await full.start(None, purpose("a"), ticket=first))
    with pytest.raises(Full):
        await full.start(None, purpose("a"), ticket=first)
    assert full.admission.queue.place(second) == 0


async def test_an_account_takes_its_turn_without_the_ticket(full):
    full.admission.queue.join("a", "ada")
    await full.stop(full.sessions[0])
    with pytest.raises(Full):
        await full.start(None, Purpose("a", "bob", None, 1))
    await full.start(None, Purpose("a", "ada", None, 1))
    assert len(full.admission.queue) == 0


async def test_a_session_left_behind_is_no_way_past_the_queue(full):
    with full.sessions[0].player(lambda: None):
        ticket = full.admission.queue.join("a")
    await asyncio.sleep(0)
    with pytest.raises(Full):
        await full.start(None, purpose("first"))
    assert full.admission.queue.place(ticket) == 0


async def test_a_turn_that_is_missed_or_fails_passes_on(full, monkeypatch):
    failing, asleep, last = map(full.admission.queue.join, "abc")
    await full.stop(full.sessions[0])
    monkeypatch.setattr(queue, "HOLD_SECONDS", 0.01)
    with pytest.raises(Unavailable, match="could not start"):
        await full.start("broken", purpose("a"), ticket=failing)
    await until(lambda: len(full.admission.queue) == 0)
    for ticket in (asleep, last):
        with pytest.raises(NotFound):
            full.admission.queue.place(ticket)


async def test_someone_who_stops_asking_drops_out(full, monkeypatch):
    gone, staying = full.admission.queue.join("a"), full.admission.queue.join("b")
    moved = asyncio.create_task(full.admission.queue.wait(staying, 2))
    await asyncio.sleep(0)
    monkeypatch.setattr(queue, "ABSENT_SECONDS", 0.01)
    await full.admission.queue.wait(gone, None)
    assert await moved == 1


async def test_a_question_is_answered_even_if_nothing_moves(full, monkeypatch):
    monkeypatch.setattr(queue, "POLL_SECONDS", 0.01)
    assert await full.admission.queue.wait(full.admission.queue.join("a"), 1) == 1


async def test_limits_and_shutdown(full):
    ticket, _ = full.admission.queue.join("a"), full.admission.queue.join("a")
    with pytest.raises(TooMany):
        full.admission.queue.join("a")
    for number in range(queue.LONGEST_QUEUE - 2):
        full.admission.queue.join(str(number))
    with pytest.raises(Unavailable, match="queue is full"):
        full.admission.queue.join("b")
    waiting = asyncio.create_task(full.admission.queue.wait(ticket, 1))
    await asyncio.sleep(0)
    await full.close()
    with pytest.raises(NotFound):
        await waiting
