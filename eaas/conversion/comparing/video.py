"""Movies: each frame against the one that the copy shows at that moment, then the sound."""

from collections.abc import Iterator

import av
from av.container import InputContainer

from eaas.conversion.comparing import sound
from eaas.conversion.comparing.pixels import Likeness
from eaas.conversion.comparing.properties import Found, counted, dimensions, found, ratio
from eaas.conversion.protocol import Failed, File
from eaas.conversion.tools.recordings import Clock, first_tracks, has_alpha, open_recording

# Matroska counts in milliseconds, and rounds both a frame's start and its length.
_ON_TIME = 0.002


class _Movie:
    def __init__(self, opened: InputContainer) -> None:
        stream = first_tracks(opened)[0]
        if stream is None:
            raise Failed("it has no video")
        self.count = 0
        self.size = stream.width, stream.height
        self.depth = max(c.bits for c in stream.format.components) if stream.format else 8
        self._clock = Clock(opened, stream)
        self._frames = opened.decode(stream)

    def __iter__(self) -> Iterator[tuple[float, av.VideoFrame]]:
        for frame in self._frames:
            self.count += 1
            yield float(self._clock.place(frame) * self._clock.unit), frame

    @property
    def seconds(self) -> float:
        return float(self._clock.end * self._clock.unit)


def check(file: File) -> None:
    with open_recording(file) as opened:
        _Movie(opened)


def compare(source: File, copy: File) -> list[Found]:
    with open_recording(source) as one, open_recording(copy) as other:
        before, after = _Movie(one), _Movie(other)
        likeness, drift = _play(before, after)
        old, new = before.seconds, after.seconds
    drift = max(drift, abs(old - new))
    late = f"Frames begin or end up to {drift * 1000:.0f} ms from their time."
    shallower = f"The depth fell from {before.depth} to {after.depth} bits a channel."
    return [
        dimensions(before.size, after.size),
        found(
            "depth",
            before.depth,
            after.depth,
            ratio(before.depth, after.depth),
            shallower if after.depth < before.depth else None,
        ),
        *likeness.properties(),
        counted("frames", before.count, after.count, "frames"),
        found(
            "timing", round(old, 3), round(new, 3), 1 - drift, late if drift > _ON_TIME else None
        ),
        *sound.compare(source, copy),
    ]


def _play(before: _Movie, after: _Movie) -> tuple[Likeness, float]:
    likeness, drift = Likeness(), 0.0
    copies = iter(after)
    shown, coming = next(copies, None), next(copies, None)
    if shown is None:
        raise Failed("the copy has no frames")
    for time, frame in before:
        while coming and abs(coming[0] - time) < abs(shown[0] - time):
            shown, coming = coming, next(copies, None)
        drift = max(drift, abs(shown[0] - time))
        format = "rgba" if has_alpha(frame) else "rgb24"
        likeness.add(frame.to_ndarray(format=format), shown[1].to_ndarray(format=format))
    for _ in copies:
        pass
    return likeness, drift
