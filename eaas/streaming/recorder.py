"""A display's picture and sound, as an MP4 file with H.264 and AAC."""

import asyncio
import collections
import contextlib
import time
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path

import numpy as np

from eaas.base.threads import entered_in_thread
from eaas.emulation.display import CHANNELS, SAMPLE_RATE, Display, Pixels
from eaas.streaming.aspect_ratio import Size, fitted
from eaas.streaming.sound import PIECE_SECONDS, Piece, Timeline

MIME = "video/mp4"

_FRAME_SECONDS = 1 / 30
# A still picture is repeated, so that a player can seek to any moment.
_STILL_SECONDS = 0.5
# Sound that has not come after this long is taken to be silence.
_LATE_SOUND_SECONDS = 0.5
_MOST_WAITING_PIECES = round(30 / PIECE_SECONDS)
_TICKS_PER_SECOND = 1000
_SLACK_SAMPLES = SAMPLE_RATE // 100
# Written second by second, so that the file can be read after a crash.
_FRAGMENTED = {"movflags": "+delay_moov", "frag_duration": "1000000", "flush_packets": "1"}


class Recorder:
    """Picture and sound are both placed by the clock. A busy machine drops frames, never time."""

    def __init__(self, display: Display, size: Size) -> None:
        self._display = display
        self._size = (size[0] + size[0] % 2, size[1] + size[1] % 2)
        self._timeline = Timeline()
        self._pieces: collections.deque[Piece] = collections.deque(maxlen=_MOST_WAITING_PIECES)
        self._changed = True
        self._stopping = False
        self.seconds = 0.0
        """How much has been written."""

    def stop(self) -> None:
        self._stopping = True

    async def record(self, path: Path, longest: float, alive: Callable[[], bool]) -> None:
        """Return when the file is whole: after `stop`, `longest` seconds, or the display's end."""
        file = _File(path, self._size)
        async with entered_in_thread(contextlib.closing(file)), self._display.watched():
            await asyncio.to_thread(file.open)
            self._display.listeners.add(self)
            self._display.cursor_listeners.add(self.picture_changed)
            try:
                await self._follow(file, longest, alive)
            finally:
                self._display.listeners.discard(self)
                self._display.cursor_listeners.discard(self.picture_changed)

    async def _follow(self, file: "_File", longest: float, alive: Callable[[], bool]) -> None:
        began, at, shown_at = time.monotonic(), 0.0, 0.0
        shown = self._display.with_cursor()
        while True:
            showing = alive()
            last = self._stopping or at >= longest or not showing
            # An emulator that is stopping may blank its screen.
            if changed := self._changed and showing:
                shown, self._changed = self._display.with_cursor(), False
            pixels = None
            if last or changed or at - shown_at >= _STILL_SECONDS:
                pixels, shown_at = shown, at
            pieces = [Piece(piece.at - began, piece.pcm) for piece in self._pieces]
            self._pieces.clear()
            heard_to = at + _FRAME_SECONDS if last else at - _LATE_SOUND_SECONDS
            await asyncio.to_thread(file.write, at, pixels, pieces, heard_to)
            self.seconds = at
            if last:
                return
            await asyncio.sleep(began + at + _FRAME_SECONDS - time.monotonic())
            at = time.monotonic() - began

    def picture_changed(self) -> None:
        self._changed = True

    def pointer_mode_changed(self) -> None:
        pass

    def sound_played(self, pcm: bytes) -> None:
        self._pieces.extend(self._timeline.add(pcm, time.monotonic()))


def finish_recording(recording: Path, target: Path) -> bool:
    """Blocks. Write an ordinary MP4 of as much as can be read. False if that is nothing."""
    import av

    packets = 0
    with (
        contextlib.suppress(av.InvalidDataError, av.EOFError, FileNotFoundError),
        av.open(str(recording), format="mp4") as source,
        av.open(str(target), "w", "mp4", options={"movflags": "+faststart"}) as film,
    ):
        streams = [film.add_stream_from_template(stream) for stream in source.streams]
        for packet in source.demux():
            if packet.dts is not None and not packet.is_corrupt:
                packet.stream = streams[packet.stream.index]
                film.mux(packet)
                packets += 1
    return packets > 0


class _File:
    """Every method blocks."""

    def __init__(self, path: Path, size: Size) -> None:
        self._path, self._size = path, size
        self._samples = 0
        self._closing = contextlib.ExitStack()

    def open(self) -> None:
        import av

        self._container = self._closing.enter_context(
            av.open(str(self._path), "w", "mp4", options=_FRAGMENTED)
        )
        options = {"preset": "superfast", "tune": "zerolatency", "crf": "20", "g": "60"}
        options |= {"maxrate": "8M", "bufsize": "16M", "x264-params": "force-cfr=0"}
        self._video = self._container.add_stream("h264", round(1 / _FRAME_SECONDS), options)
        video = self._video.codec_context
        (video.width, video.height), video.pix_fmt = self._size, "yuv420p"
        video.time_base, video.thread_count = Fraction(1, _TICKS_PER_SECOND), 1
        # BT.601 with sRGB's primaries and curve, as in the stream.
        video.colorspace, video.color_range, video.color_primaries, video.color_trc = 6, 1, 1, 13
        self._audio = self._container.add_stream("aac", SAMPLE_RATE, {"aac_coder": "fast"})
        self._audio.layout, self._audio.bit_rate = "stereo", 160_000
        self._container.start_encoding()
        self._closing.callback(self._flush)

    def close(self) -> None:
        self._closing.close()

    def write(self, at: float, pixels: Pixels | None, pieces: list[Piece], heard_to: float) -> None:
        import av

        if pixels is not None:
            frame = av.VideoFrame.from_ndarray(np.asarray(fitted(pixels, self._size)), "rgb24")
            frame.pts = round(at * _TICKS_PER_SECOND)
            frame.time_base = Fraction(1, _TICKS_PER_SECOND)
            self._container.mux(self._video.encode(frame))
        for piece in pieces:
            early = self._samples - round(piece.at * SAMPLE_RATE)
            if early < -_SLACK_SAMPLES:
                self._be_silent_to(piece.at)
            self._sound(piece.pcm[early * CHANNELS * 2 :] if early > _SLACK_SAMPLES else piece.pcm)
        self._be_silent_to(heard_to)

    def _be_silent_to(self, at: float) -> None:
        while (missing := round(at * SAMPLE_RATE) - self._samples) > 0:
            self._sound(bytes(min(missing, SAMPLE_RATE) * CHANNELS * 2))

    def _sound(self, pcm: bytes) -> None:
        import av

        if pcm:
            samples = np.frombuffer(pcm, np.int16).reshape(1, -1)
            frame = av.AudioFrame.from_ndarray(samples, "s16", "stereo")
            frame.sample_rate, frame.pts = SAMPLE_RATE, self._samples
            self._samples += frame.samples
            self._container.mux(self._audio.encode(frame))

    def _flush(self) -> None:
        self._container.mux(self._video.encode(None))
        self._container.mux(self._audio.encode(None))
