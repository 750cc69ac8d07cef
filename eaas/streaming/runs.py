"""Windows and pages as runs of one colour, which are several times quicker than a PNG both ways."""

import zlib

import numpy as np
from numpy.typing import NDArray

from eaas.emulation.display import Pixels

_LEAST_PIXELS = 20_000
_SAMPLED_EVERY = 13
_LONG_RUN = 24


def encode_runs(pixels: Pixels) -> bytes | None:
    """None where the runs are short, or the picture is so small that a PNG is quick too."""
    sample = pixels[::_SAMPLED_EVERY]
    if pixels.size < _LEAST_PIXELS or not _has_long_runs(sample[:, 1:] != sample[:, :-1]):
        return None
    is_new = np.concatenate([[True], (pixels[1:] != pixels[:-1]).any(axis=1)])
    rows = pixels[is_new]
    begins = np.ones(rows.shape, bool)
    np.not_equal(rows[:, 1:], rows[:, :-1], out=begins[:, 1:])
    starts = np.flatnonzero(begins)
    if len(starts) * _LONG_RUN > 2 * pixels.size:
        return None
    lengths = np.diff(starts, append=rows.size).astype("<u2")
    colours = rows.ravel()[starts].astype("<u4")
    return zlib.compress(colours.tobytes() + lengths.tobytes() + is_new.tobytes(), 2)


def _has_long_runs(changes: NDArray[np.bool_]) -> bool:
    return int(np.count_nonzero(changes)) * _LONG_RUN <= changes.size
