"""Opus from libopus itself. Through FFmpeg's filters, a packet takes three times as long."""

import ctypes
import functools
from ctypes import byref, c_int, c_uint32, c_void_p

from eaas.emulation.display import CHANNELS, SAMPLE_RATE

RATE = 48_000

_BITS_PER_SECOND = 96_000
_COMPLEXITY = 5
_RESAMPLING_QUALITY = 4
_LOW_DELAY, _SET_BITRATE, _SET_COMPLEXITY, _GET_LOOKAHEAD = 2051, 4002, 4010, 4027
_FRAME_BYTES = 2 * CHANNELS
_LONGEST_FRAME, _LARGEST_PACKET = 2880, 4000


@functools.cache
def libraries() -> tuple[ctypes.CDLL, ctypes.CDLL] | None:
    """libopus and a resampler, both of which PulseAudio brings along."""
    try:
        # These keep the GIL, since their calls are shorter than the wait to get it back.
        opus, speex = ctypes.PyDLL("libopus.so.0"), ctypes.PyDLL("libspeexdsp.so.1")
    except OSError:
        return None
    speex.speex_resampler_init.restype = c_void_p
    return opus, speex


class OpusEncoder:
    def __init__(self, opus: ctypes.CDLL, speex: ctypes.CDLL) -> None:
        self._opus, self._speex = opus, speex
        self._resampler = c_void_p(
            speex.speex_resampler_init(CHANNELS, SAMPLE_RATE, RATE, _RESAMPLING_QUALITY, None)
        )
        self._state = ctypes.create_string_buffer(opus.opus_encoder_get_size(CHANNELS))
        if not self._resampler or opus.opus_encoder_init(self._state, RATE, CHANNELS, _LOW_DELAY):
            raise MemoryError("no Opus encoder could be made")
        opus.opus_encoder_ctl(self._state, _SET_BITRATE, _BITS_PER_SECOND)
        opus.opus_encoder_ctl(self._state, _SET_COMPLEXITY, _COMPLEXITY)
        lookahead = c_int()
        opus.opus_encoder_ctl(self._state, _GET_LOOKAHEAD, byref(lookahead))
        resampling: int = speex.speex_resampler_get_output_latency(self._resampler)
        self.delay = (lookahead.value + resampling) / RATE
        """By how many seconds a packet's sound is behind the sound that was given for it."""
        self._resampled = ctypes.create_string_buffer(_LONGEST_FRAME * _FRAME_BYTES)
        self._packet = ctypes.create_string_buffer(_LARGEST_PACKET)

    def __del__(self) -> None:
        if self._resampler:
            self._speex.speex_resampler_destroy(self._resampler)

    def encode(self, pcm: bytes) -> bytes:
        """Of 10 or 20 ms, which is a whole number of samples at both rates."""
        given, made = c_uint32(len(pcm) // _FRAME_BYTES), c_uint32(_LONGEST_FRAME)
        self._speex.speex_resampler_process_interleaved_int(
            self._resampler, pcm, byref(given), self._resampled, byref(made)
        )
        size = self._opus.opus_encode(
            self._state, self._resampled, made, self._packet, _LARGEST_PACKET
        )
        if size < 0:
            raise ValueError(f"Opus refuses {made.value} samples with error {size}")
        return ctypes.string_at(self._packet, size)
