"""Sound in short pieces, each with its time, and their encodings."""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from eaas.emulation.display import BYTES_PER_SECOND, CHANNELS, SAMPLE_RATE
from eaas.streaming import opus, protocol

PIECE_SECONDS = 0.02
_SHORT_PIECE_SECONDS = 0.01
_GAP_SECONDS = 0.1
_DRIFT_SECONDS = 0.015
_REVIEW_SECONDS = 0.5
_QUIET_PIECES_KEPT = 3


def piece_seconds(accepted: frozenset[str]) -> float:
    return _SHORT_PIECE_SECONDS if protocol.SHORT_SOUND in accepted else PIECE_SECONDS


class Piece(NamedTuple):
    at: float
    pcm: bytes


class Timeline:
    """Gives sound its times by counting samples, and keeps that count near the real clock."""

    def __init__(self, seconds: float = PIECE_SECONDS) -> None:
        self._piece_bytes = round(BYTES_PER_SECOND * seconds)
        self._pending = bytearray()
        self._ends_at = self._reviewed_at = -math.inf
        self._least_delay = math.inf
        self._quiet = _QUIET_PIECES_KEPT

    def add(self, pcm: bytes, now: float) -> Iterator[Piece]:
        """Without silence, but for a little after each sound, which flushes an encoder."""
        self._ends_at += len(pcm) / BYTES_PER_SECOND
        delay = now - self._ends_at
        self._least_delay = min(self._least_delay, delay)
        if abs(delay) > _GAP_SECONDS:
            self._pending.clear()
            self._ends_at, self._least_delay = now, 0
        elif now - self._reviewed_at > _REVIEW_SECONDS:
            # Late delivery comes and goes; samples that the emulator lost leave a lasting delay.
            if abs(self._least_delay) > _DRIFT_SECONDS:
                self._ends_at += self._least_delay
            self._reviewed_at, self._least_delay = now, math.inf
        self._pending += pcm
        while len(self._pending) >= self._piece_bytes:
            at = self._ends_at - len(self._pending) / BYTES_PER_SECOND
            piece = bytes(self._pending[: self._piece_bytes])
            del self._pending[: self._piece_bytes]
            self._quiet = 0 if piece.strip(b"\0") else self._quiet + 1
            if self._quiet <= _QUIET_PIECES_KEPT:
                yield Piece(at, piece)


class SoundEncoder:
    """Each piece takes a fraction of a millisecond."""

    def __init__(self, accepted: frozenset[str]) -> None:
        self._accepted = accepted
        libraries = opus.libraries() if "opus" in accepted else None
        self._opus = opus.OpusEncoder(*libraries) if libraries else None

    def encode(self, piece: Piece, *, sparing: bool) -> protocol.Sound:
        if self._opus:
            at, data = piece.at - self._opus.delay, self._opus.encode(piece.pcm)
            return protocol.Sound(at, protocol.OPUS, CHANNELS, opus.RATE, data)
        if sparing and "mulaw" in self._accepted:
            mono = np.frombuffer(piece.pcm, "<i2").reshape(-1, CHANNELS).mean(axis=1)
            data = _mu_law()[mono.astype(np.int32) + 32768].tobytes()
            return protocol.Sound(piece.at, protocol.MU_LAW, 1, SAMPLE_RATE, data)
        return protocol.Sound(piece.at, protocol.PCM, CHANNELS, SAMPLE_RATE, piece.pcm)


@functools.cache
def _mu_law() -> NDArray[np.uint8]:
    level = np.arange(-32768, 32768) / 32768
    companded = np.sign(level) * np.log1p(255 * np.abs(level)) / np.log(256)
    return cast(NDArray[np.uint8], np.round(companded * 127 + 128).astype(np.uint8))
