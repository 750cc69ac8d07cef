"""The link's judgement, on simulated connections."""

import heapq
import random

import pytest

from eaas.streaming.flow_control import FlowControl


def play(link, capacity, start, seconds, jitter=0.0):
    """Send 33 pictures a second at the budget. Gives how long each of them queued."""
    chance, answers, queued, free_at, answered_at = random.Random(1), [], [], start, 0
    for tick in range(seconds * 33):
        now, number = start + tick / 33, round(start * 33) + tick
        while answers and answers[0][0] <= now:
            link.acknowledged(*heapq.heappop(answers))
        if link.takes_picture(now):
            size = 16 if tick % 165 == 0 else int(link.budget / 33)
            link.sent(now, number, size, is_picture=True)
            queued.append(max(free_at - now, 0))
            free_at = max(free_at, now) + size / capacity
            answered_at = max(free_at + 0.05 + chance.uniform(0, jitter), answered_at)
            heapq.heappush(answers, (answered_at, number))
    for answer in sorted(answers):
        link.acknowledged(*answer)
    return queued


@pytest.mark.parametrize("capacity", [60_000, 250_000, 2_000_000])
def test_it_settles_below_the_capacity_with_no_queue_and_every_frame(capacity):
    link = FlowControl()
    play(link, capacity, 0, 20)
    queued = play(link, capacity, 21, 300)
    assert 0.6 * capacity < link.budget < 1.05 * capacity
    assert len(queued) > 300 * 32
    assert max(queued) < 0.1


def test_it_follows_a_link_that_narrows_and_widens():
    link = FlowControl()
    for step, capacity in enumerate([2_000_000, 100_000, 1_000_000]):
        play(link, capacity, step * 30, 28)
        assert 0.5 * capacity < link.budget < 1.05 * capacity


def test_jitter_is_not_taken_for_a_slow_link():
    link = FlowControl()
    play(link, 10_000_000, 0, 60, jitter=0.04)
    assert link.budget > 500_000


def test_sound_that_is_acknowledged_late_with_a_picture_is_no_sign_of_a_slow_link():
    link = FlowControl()
    first_budget = link.budget
    for step in range(1000):
        now = step / 100
        link.sent(now, 2 * step, 130, is_picture=False)
        if step % 10 == 9:
            link.sent(now, 2 * step + 1, 9000, is_picture=True)
            link.acknowledged(now + 0.002, 2 * step + 1)
    assert link.budget > 5 * first_budget
