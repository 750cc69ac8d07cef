"""Sound, sample by sample, at the original's rate."""

import math
from collections.abc import Iterator
from typing import Any

import av
import numpy as np
from av.container import InputContainer
from numpy.typing import NDArray

from eaas.conversion.comparing.properties import Found, counted, found, ratio
from eaas.conversion.protocol import Failed, File
from eaas.conversion.tools.recordings import first_tracks, layout_of, open_recording, track_count

Samples = NDArray[Any]

_BLOCK = 2**15
# Lossy codecs fill their last block with silence.
_PADDING_SAMPLES = 2048
# The noise of 16 bits, beyond which a copy scores no better.
_CLEAN_DECIBELS = 96


def check(file: File) -> None:
    with open_recording(file) as opened:
        if first_tracks(opened)[1] is None:
            raise Failed("it has no sound")


def compare(source: File, copy: File) -> list[Found]:
    with open_recording(source) as before, open_recording(copy) as after:
        old, new = track_count(before), track_count(after)
        properties = [counted("tracks", old, new, "tracks")]
        old_sound, new_sound = first_tracks(before)[1], first_tracks(after)[1]
        if old_sound is None:
            return properties
        if new_sound is None:
            return [*properties, found("samples", 1, 0, 0, "The sound was left out.")]
        old, new = old_sound.rate, new_sound.rate
        resampled = f"The sound was resampled from {old:,} to {new:,} Hz." if old != new else None
        return [
            *properties,
            found("sample_rate", old, new, new / old, resampled),
            counted("channels", old_sound.channels, new_sound.channels, "channels"),
            *_differences(
                _blocks(before, old_sound, old_sound),
                _blocks(after, new_sound, old_sound),
                old_sound,
            ),
        ]


def _blocks(
    opened: InputContainer, stream: av.AudioStream, like: av.AudioStream
) -> Iterator[Samples]:
    resampler = av.AudioResampler("dbl", layout_of(like), like.rate, frame_size=_BLOCK)
    for frame in opened.decode(stream):
        frame.pts = None
        yield from (block.to_ndarray().ravel() for block in resampler.resample(frame))
    yield from (block.to_ndarray().ravel() for block in resampler.resample(None))


def _differences(
    before: Iterator[Samples], after: Iterator[Samples], like: av.AudioStream
) -> list[Found]:
    signal = noise = worst = 0.0
    old_count = new_count = 0
    for old in before:
        new = next(after, old[:0])
        old_count, new_count = old_count + old.size, new_count + new.size
        error = old[: new.size] - new[: old.size]
        signal, noise = signal + float(old @ old), noise + float(error @ error)
        worst = max(worst, float(np.abs(error).max(initial=0)))
    new_count += sum(block.size for block in after)
    old_seconds, new_seconds = (n / like.channels / like.rate for n in (old_count, new_count))
    allowed = _PADDING_SAMPLES * like.channels if noise else 0
    length = f"The sound's length went from {old_seconds:.3f} to {new_seconds:.3f} seconds."
    decibels = 10 * math.log10(max(signal, 1e-12) / noise) if noise else None
    changed = None
    if decibels is not None:
        changed = (
            f"Samples changed, by at most {worst * 100:.2g}% of full scale; "
            f"the signal is {decibels:.1f} dB above the error."
        )
    return [
        found(
            "duration",
            round(old_seconds, 6),
            round(new_seconds, 6),
            ratio(old_count, new_count),
            length if abs(old_count - new_count) > allowed else None,
        ),
        found(
            "samples",
            None,
            {"largest_error": worst, "signal_to_error_db": decibels and round(decibels, 2)},
            (decibels or 0) / _CLEAN_DECIBELS,
            changed,
        ),
    ]
