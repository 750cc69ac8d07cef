"""What a viewer's connection can carry, judged by when its acknowledgements come back."""

import math
from collections import deque
from typing import NamedTuple

PICTURES_IN_FLIGHT = 3
"""Besides those that the round trip itself holds."""
SOUNDS_IN_FLIGHT = 50

_FIRST_BUDGET = 180_000
_LEAST_BUDGET = 12_000
_MOST_BUDGET = 12_000_000
_SHARE = 0.72
_REVIEW_SECONDS = 0.25
_STANDING_QUEUE = 0.05
_LONGEST_QUEUE = 0.09
_NO_QUEUE = 0.012
_CAUTIOUS_SECONDS = 10
_ROUND_TRIP_MEMORY = 30


class _Sent(NamedTuple):
    number: int
    at: float
    size: int
    is_picture: bool


class FlowControl:
    """Times are in seconds and are passed in, so that a test can play any link."""

    def __init__(self, sounds_in_flight: int = SOUNDS_IN_FLIGHT) -> None:
        self._sounds_in_flight = sounds_in_flight
        self.budget: float = _FIRST_BUDGET
        """Bytes a second that it carries without a queue forming."""
        self._in_flight: deque[_Sent] = deque()
        self._round_trips: deque[tuple[float, float]] = deque()
        self._acknowledged_at = self._reviewed_at = self._congested_at = -math.inf
        self._bytes = self._busy = 0.0
        self._least_queue = math.inf

    @property
    def round_trip(self) -> float:
        """With no queue."""
        return self._round_trips[0][1] if self._round_trips else 0

    def is_congested(self, now: float) -> bool:
        return now - self._congested_at < _CAUTIOUS_SECONDS

    def takes_picture(self, now: float) -> bool:
        pictures = [sent for sent in self._in_flight if sent.is_picture]
        return not pictures or (
            now - pictures[0].at < self.round_trip + _LONGEST_QUEUE
            and len(pictures) < PICTURES_IN_FLIGHT + min(int(self.round_trip * 40), 20)
        )

    def takes_sound(self) -> bool:
        return sum(not sent.is_picture for sent in self._in_flight) < self._sounds_in_flight

    def sent(self, now: float, number: int, size: int, *, is_picture: bool) -> None:
        self._in_flight.append(_Sent(number, now, size, is_picture))

    def acknowledged(self, now: float, number: int) -> None:
        while self._in_flight and self._in_flight[0].number <= number:
            sent = self._in_flight.popleft()
            self._bytes += sent.size
            if not sent.is_picture and self._in_flight and self._in_flight[0].number <= number:
                # Sound may be acknowledged only with what follows it, so its time says nothing.
                continue
            self._note_round_trip(now, now - sent.at)
            self._least_queue = min(self._least_queue, now - sent.at - self.round_trip)
            # The time for which the link was carrying this message and no other.
            self._busy += now - max(sent.at + self.round_trip, self._acknowledged_at)
            self._acknowledged_at = now
        if now - self._reviewed_at >= _REVIEW_SECONDS or self._bytes > self.budget / 4:
            self._review(now)

    def _note_round_trip(self, now: float, seconds: float) -> None:
        """Keep the least of late at the front."""
        trips = self._round_trips
        while trips and trips[-1][1] >= seconds:
            trips.pop()
        trips.append((now, seconds))
        while trips[0][0] < now - _ROUND_TRIP_MEMORY:
            trips.popleft()

    def _review(self, now: float) -> None:
        # A trickle says nothing of what the link could carry.
        if self._bytes > min(self.budget * _REVIEW_SECONDS / 5, 8000):
            share = _SHARE * self._bytes / max(self._busy, 0.001)
            # Jitter looks like a slow link too, so only a queue that stays lowers the budget.
            if self._least_queue > _STANDING_QUEUE and share < self.budget:
                self.budget, self._congested_at = max(share, self.budget / 3), now
            elif share > self.budget:
                self.budget = min(share, self.budget * (1.1 if self.is_congested(now) else 2))
            elif self._least_queue < _NO_QUEUE and not self.is_congested(now):
                self.budget = min(self.budget * 1.02, max(self.budget, 2 * share))
            self.budget = min(max(self.budget, _LEAST_BUDGET), _MOST_BUDGET)
        self._reviewed_at, self._bytes, self._busy, self._least_queue = now, 0, 0, math.inf
