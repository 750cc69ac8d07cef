"""Choosing, picture by picture, between exact regions and lossy motion."""

from collections import deque
from typing import NamedTuple

import numpy as np

from eaas.emulation.display import Pixels
from eaas.streaming import protocol
from eaas.streaming.colour import has_fine_colour
from eaas.streaming.lossy import Allowance, LossyEncoder
from eaas.streaming.png import encode_region
from eaas.streaming.regions import Region, changed_regions, covering
from eaas.streaming.runs import encode_runs

SETTLE_SECONDS = 0.25

_MOTION_PER_SECOND = 10
_EXACT_BYTES_PER_SECOND = 200_000
_MOST_BYTES_PER_FRAME = 27_000
# QEMU gives 33 frames a second at most, and the others up to VGA's 70.
_SLOW_PACE, _QUICK_PACE, _QUICK_FROM = 33, 70, 42
_FRAMES_COUNTED = 12
# On such a link, one frame that is far too large is soon through.
_AMPLE_BUDGET, _SMALL_SHARE = 800_000, 0.4
# Sound waits behind a picture on the link, and the player conceals only a short gap.
_SILENT_BURST, _SOUNDING_BURST = 0.12, 0.045
_STRIP_SECONDS = 0.03
_STILL_FRACTION = 0.02
_SAMPLED_EVERY = 15
_SMALLEST_SIDE = 32
_SECONDS_BETWEEN_RISES = 3
_SECONDS_BETWEEN_COLOUR_CHECKS = 0.5


class Moment(NamedTuple):
    now: float
    changes_per_second: float
    budget: float
    """Bytes a second."""
    sounding: bool = False

    @property
    def burst_seconds(self) -> float:
        """For how long one picture may take up the link."""
        return _SOUNDING_BURST if self.sounding else _SILENT_BURST


class PictureEncoder:
    """Knows what its viewers have on their screens. It blocks, and is for one thread at a time."""

    def __init__(
        self,
        lossy: type[LossyEncoder] | None,
        full_colour: type[LossyEncoder] | None = None,
        *,
        runs: bool = False,
    ) -> None:
        self._kind, self._full_colour, self._runs = lossy, full_colour, runs
        self._lossy: LossyEncoder | None = None
        self._opened_at = self._moved_at = self._colour_checked_at = 0.0
        self._bytes_per_pixel = 0.5
        self._share_used = 1.0
        """Of the video's rate, by its latest frames."""
        self._frames_at: deque[float] = deque(maxlen=_FRAMES_COUNTED)
        self.shown: Pixels | None = None
        self.rough: Region | None = None
        """Where their screens are not yet exact."""

    @property
    def in_motion(self) -> bool:
        return self._lossy is not None

    def sharpens(self, now: float) -> bool:
        """Whether there is something to send even of a screen that has not changed."""
        return bool(self.rough) and not (self._lossy and now - self._moved_at < SETTLE_SECONDS)

    @property
    def _frames_per_second(self) -> float:
        """Of video, which on a slow link or computer is fewer than the guest draws."""
        times = self._frames_at
        if len(times) < _FRAMES_COUNTED:
            return 0
        return (_FRAMES_COUNTED - 1) / max(times[-1] - times[0], 0.001)

    @property
    def _pace(self) -> int:
        """The frames a second among which video shares out its bytes."""
        return _QUICK_PACE if self._frames_per_second > _QUICK_FROM else _SLOW_PACE

    def start_over(self) -> None:
        """Make the next picture one that a new viewer can begin with."""
        self.shown = None

    def paint(self, screen: Pixels, moment: Moment) -> list[protocol.Patch]:
        before, self.shown = self.shown, screen
        if before is None or before.shape != screen.shape:
            before, self._lossy, self.rough = None, None, None
        if self._lossy and before is not None:
            patches = self._go_on(self._lossy, before, screen, moment)
            if patches is not None:
                return patches
        regions = changed_regions(before, screen)
        patches = self._exact(regions, screen)
        if self._too_heavy(patches, moment):
            self._bytes_per_pixel = _size(patches) / sum(r.width * r.height for r in regions)
            if begun := self._begin(regions, screen, moment):
                return begun
        return patches + self._refine(screen, moment)

    def whole(self, screen: Pixels) -> list[protocol.Patch]:
        return self._exact(changed_regions(None, screen), screen)

    def _exact(self, regions: list[Region], screen: Pixels) -> list[protocol.Patch]:
        return [self._exact_patch(region, region.of(screen)) for region in regions]

    def _exact_patch(self, region: Region, pixels: Pixels) -> protocol.Patch:
        if self._runs and (runs := encode_runs(pixels)):
            return protocol.Patch(region, protocol.RUNS, runs)
        return protocol.Patch(region, protocol.PNG, encode_region(pixels))

    def _too_heavy(self, patches: list[protocol.Patch], moment: Moment) -> bool:
        if not (self._kind and patches):
            return False
        if moment.changes_per_second < _MOTION_PER_SECOND:
            return _size(patches) > moment.budget * moment.burst_seconds
        allowed = min(moment.budget * 0.6, _EXACT_BYTES_PER_SECOND)
        return _size(patches) * moment.changes_per_second > allowed

    def _begin(self, regions: list[Region], screen: Pixels, moment: Moment) -> list[protocol.Patch]:
        area = covering([*regions, *([self.rough] if self.rough else [])], screen)
        if not self._kind or min(area.width, area.height) < _SMALLEST_SIDE:
            return []
        kind = self._kind_for_colour(area.of(screen), moment) or self._kind
        constant_quality = type(self._lossy) is kind and self._has_room(moment)
        rate = _video_rate(moment, self._pace)
        burst = min(moment.burst_seconds * max(moment.budget / rate, 1), _SILENT_BURST)
        self._lossy = kind(area, Allowance(rate, self._pace, burst, constant_quality))
        self.rough, self._share_used = area, self._share_used if constant_quality else 1
        self._opened_at = self._moved_at = moment.now
        # Video has even sides, which leaves out the last row or column of an odd screen.
        edges = [edge for region in regions for edge in region.without(area)]
        return [self._lossy.encode(screen), *self._exact(edges, screen)]

    def _has_room(self, moment: Moment) -> bool:
        """Whether the video under way could do without rate control."""
        is_able = bool(self._lossy and self._lossy.has_constant_quality)
        return is_able and moment.budget > _AMPLE_BUDGET and self._share_used < _SMALL_SHARE

    def _kind_for_colour(self, pixels: Pixels, moment: Moment) -> type[LossyEncoder] | None:
        self._colour_checked_at = moment.now
        return self._full_colour if self._full_colour and has_fine_colour(pixels) else None

    def _no_longer_suits(self, lossy: LossyEncoder, screen: Pixels, moment: Moment) -> bool:
        """A new video costs a key frame, so one that is merely too sparing goes on for a while."""
        rate = _video_rate(moment, lossy.pace)
        if rate < lossy.rate * 0.9 or self._pace > lossy.pace:
            return True
        if lossy.constant_quality and self._share_used > 1:
            return True
        eased = not lossy.constant_quality and self._has_room(moment)
        slowed = self._frames_per_second < _SLOW_PACE + 2 < lossy.pace
        may_rise = moment.now - self._opened_at > _SECONDS_BETWEEN_RISES
        if may_rise and (slowed or eased or rate > lossy.rate * 1.4):
            return True
        return (
            type(lossy) is not self._full_colour
            and moment.now - self._colour_checked_at > _SECONDS_BETWEEN_COLOUR_CHECKS
            and self._kind_for_colour(lossy.area.of(screen), moment) is not None
        )

    def _go_on(
        self, lossy: LossyEncoder, before: Pixels, screen: Pixels, moment: Moment
    ) -> list[protocol.Patch] | None:
        """None once the motion has stopped."""
        area = lossy.area
        moved = _count_moved(area.of(before), area.of(screen))
        if moved > area.width * area.height * _STILL_FRACTION:
            self._moved_at = moment.now
        elif moment.now - self._moved_at >= SETTLE_SECONDS:
            self._lossy = None
            return None
        beyond = changed_regions(before, screen, ignoring=area)
        patches = self._exact(beyond, screen)
        spreads = _size(patches) > _video_rate(moment, lossy.pace) / lossy.pace / 2
        if spreads or self._no_longer_suits(lossy, screen, moment):
            return self._begin([area, *beyond], screen, moment)
        if not moved:
            return patches
        self._frames_at.append(moment.now)
        frame = lossy.encode(screen)
        self._share_used += (len(frame.data) * lossy.pace / lossy.rate - self._share_used) / 4
        return [*patches, frame]

    def _refine(self, screen: Pixels, moment: Moment) -> list[protocol.Patch]:
        """A strip at a time, so that neither sound nor the answer to a key waits behind it."""
        if not (rough := self.rough):
            return []
        rows = int(moment.budget * _STRIP_SECONDS / self._bytes_per_pixel / rough.width)
        strip = rough._replace(height=min(max(rows & ~1, 8), rough.height))
        self.rough = next(iter(rough.without(strip)), None)
        return self._exact([strip], screen)


def _count_moved(before: Pixels, after: Pixels) -> int:
    """An estimate from some rows, where that is plainly motion."""
    sampled = int(np.count_nonzero(before[::_SAMPLED_EVERY] != after[::_SAMPLED_EVERY]))
    if sampled * _SAMPLED_EVERY > 2 * _STILL_FRACTION * after.size:
        return sampled * _SAMPLED_EVERY
    return int(np.count_nonzero(before != after))


def _size(patches: list[protocol.Patch]) -> int:
    return sum(len(patch.data) for patch in patches)


def _video_rate(moment: Moment, pace: int) -> float:
    # Below this, frames are given up and not more detail.
    return min(max(moment.budget, 30_000), _MOST_BYTES_PER_FRAME * pace)
