"""Sound and video, through FFmpeg's libraries. Every frame keeps its own time."""

import os
import re
from fractions import Fraction
from typing import cast

import av
import av.logging
from av.container import InputContainer, OutputContainer

from eaas.conversion.protocol import Failed, File
from eaas.conversion.tools.recordings import (
    Clock,
    first_tracks,
    has_alpha,
    layout_of,
    open_recording,
    start_of,
)

_MUXERS = {"mp4": "mp4", "mkv": "matroska", "webm": "webm", "opus": "ogg"}
_TAGS = {"title", "artist", "author", "album", "comment", "copyright", "date", "genre"}
_PLAIN_YUV = {"yuv410p", "yuv411p", "yuv420p", "yuv422p", "yuv444p"}
_BT601, _LIMITED_RANGE = 6, 1
_THREADS = 2
_LOG_LINE = re.compile(r"^\[\S+ @ \w+\] (.+)$", re.M)

# To standard error, not through Python, which a codec's threads could deadlock on.
av.logging.restore_default_callback()
av.logging.set_libav_level(av.logging.ERROR)


def version() -> str:
    return f"FFmpeg {av.ffmpeg_version_info}"


def convert(source: File, copy: File, options: dict[str, str]) -> list[str]:
    """Some decoders, such as Cinepak's, make do with a damaged frame and only log it."""
    earlier = os.dup(2)
    with os.fdopen(os.memfd_create("log"), "rb") as log:
        os.dup2(log.fileno(), 2)
        try:
            _transcode(source, copy, options)
        finally:
            os.dup2(earlier, 2)
            os.close(earlier)
        log.seek(0)
        complaint = _LOG_LINE.search(log.read(1000).decode(errors="replace"))
    return [f"The original may be damaged: FFmpeg said “{complaint[1]}”."] if complaint else []


def _transcode(source: File, copy: File, options: dict[str, str]) -> None:
    extension = copy.path.rpartition(".")[2]
    muxer = _MUXERS.get(extension, copy.reader)
    # The first leaves out random ids, and the second lets a browser start before the end.
    flags = {"fflags": "+bitexact"} | ({"movflags": "+faststart"} if muxer == "mp4" else {})
    with (
        open_recording(source) as opened,
        av.open(copy.path, "w", muxer, container_options=flags) as output,
    ):
        video, audio = first_tracks(opened)
        output.metadata.update({k: v for k, v in opened.metadata.items() if k.lower() in _TAGS})
        tracks: dict[int, _Picture | _Sound] = {}
        if video is not None and "video" in options:
            tracks[video.index] = _Picture(opened, video, output, options)
        if audio is not None and "audio" in options:
            tracks[audio.index] = _Sound(opened, audio, output, options)
        if not tracks:
            raise Failed("it holds no sound or video that FFmpeg reads")
        for packet in opened.demux([opened.streams[index] for index in tracks]):
            tracks[packet.stream.index].take(packet)
        if not next(iter(tracks.values())).count:
            raise Failed("nothing in it could be decoded")
        for track in tracks.values():
            track.finish()


def _settings(options: dict[str, str], prefix: str) -> dict[str, str]:
    return {name.removeprefix(prefix): v for name, v in options.items() if name.startswith(prefix)}


class _Picture:
    def __init__(
        self,
        opened: InputContainer,
        source: av.VideoStream,
        output: OutputContainer,
        options: dict[str, str],
    ) -> None:
        self.count = 0
        self._source, self._output = source, output
        self._clock = Clock(opened, source)
        self._lossless = options["video"] == "ffv1"
        self._held: av.VideoFrame | None = None
        self._durations: dict[int | None, int] = {}
        stream = output.add_stream(
            options["video"], source.guessed_rate or 15, _settings(options, "video_")
        )
        self._stream = cast(av.VideoStream, stream)
        self._stream.time_base = self._stream.codec_context.time_base = self._clock.unit
        self._stream.codec_context.thread_count = _THREADS
        self._stream.codec_context.thread_type = "AUTO"
        # Reordered frames of uneven length would give an MP4 the wrong duration.
        self._stream.codec_context.max_b_frames = 0
        if source.sample_aspect_ratio:
            self._stream.codec_context.sample_aspect_ratio = source.sample_aspect_ratio
        self._describe(source.width, source.height)

    def _describe(self, width: int, height: int) -> None:
        stream, format = self._stream, self._source.format
        if format is None or not (width and height):
            raise Failed("its video track is damaged")
        self._size = width, height
        if not self._lossless:
            # Browsers want halved colour, which needs even sides.
            stream.width, stream.height = width + width % 2, height + height % 2
            stream.pix_fmt = "yuv420p"
        else:
            stream.width, stream.height = width, height
            rgb = "bgra" if has_alpha(av.VideoFrame(2, 2, format.name)) else "bgr0"
            stream.pix_fmt = format.name if format.name in _PLAIN_YUV else rgb
        if format.name == stream.pix_fmt:
            stream.codec_context.colorspace = self._source.codec_context.colorspace
            stream.codec_context.color_range = self._source.codec_context.color_range
        elif not self._lossless:
            stream.codec_context.colorspace = _BT601
            stream.codec_context.color_range = _LIMITED_RANGE

    def take(self, packet: "av.Packet[av.stream.Stream]") -> None:
        for frame in self._source.codec_context.decode(packet):
            time = self._clock.place(frame)
            self._release(time)
            self._held = self._fitted(frame)
            self._held.pts, self._held.time_base = time, self._clock.unit
            # Left alone, the encoder would copy the original's choice of key frames.
            self._held.pict_type = av.video.frame.PictureType.NONE
            self.count += 1

    def finish(self) -> None:
        self._release(self._clock.end)
        self._write(None)

    def _fitted(self, frame: av.VideoFrame) -> av.VideoFrame:
        stream, (width, height) = self._stream, self._size
        if (frame.format.name, frame.width, frame.height) == (
            stream.pix_fmt,
            stream.width,
            stream.height,
        ):
            return frame
        if self._lossless and stream.pix_fmt in _PLAIN_YUV:
            return frame.reformat(width, height, stream.pix_fmt)
        # By way of plain RGB, as the evaluator sees it: FFmpeg's short cuts round differently.
        frame = frame.reformat(width, height, "rgba" if stream.pix_fmt == "bgra" else "rgb24")
        if self._lossless:
            return frame.reformat(format=stream.pix_fmt)
        if (width, height) != (stream.width, stream.height):
            import numpy as np

            margins = ((0, height % 2), (0, width % 2), (0, 0))
            padded = np.pad(frame.to_ndarray(), margins, "edge").astype(np.uint8, copy=False)
            frame = av.VideoFrame.from_ndarray(padded, "rgb24")
        return frame.reformat(format="yuv420p", dst_colorspace="ITU601", dst_color_range="MPEG")

    def _release(self, until: int) -> None:
        """A frame's length is known only when the next one comes."""
        if self._held is not None:
            self._durations[self._held.pts] = until - (self._held.pts or 0)
            self._write(self._held)

    def _write(self, frame: av.VideoFrame | None) -> None:
        for packet in self._stream.encode(frame):
            packet.duration = self._durations.pop(packet.pts, 0)
            self._output.mux(packet)


class _Sound:
    def __init__(
        self,
        opened: InputContainer,
        source: av.AudioStream,
        output: OutputContainer,
        options: dict[str, str],
    ) -> None:
        if not (source.rate and source.channels and source.format):
            raise Failed("its sound track is damaged")
        self.count = 0
        self._source, self._output = source, output
        codec = av.Codec(options["audio"], "w")
        rate = source.rate if source.rate in (codec.audio_rates or [source.rate]) else 48000
        format = None
        if codec.name == "flac":
            format = "s16" if source.format.bits <= 16 else "s32"
        stream = output.add_stream(codec.name, rate, _settings(options, "audio_"))
        self._stream = cast(av.AudioStream, stream)
        self._stream.layout = layout_of(source)
        self._stream.format = format or (codec.audio_formats or [])[-1].name
        start = (source.start_time or 0) * (source.time_base or 0) - start_of(opened)
        self._start = max(0, round(start * source.rate))
        self._unit = Fraction(1, source.rate)

    def take(self, packet: "av.Packet[av.stream.Stream]") -> None:
        for frame in self._source.codec_context.decode(packet):
            frame.pts, frame.time_base = self._start + self.count, self._unit
            self.count += frame.samples
            self._output.mux(self._stream.encode(frame))

    def finish(self) -> None:
        self._output.mux(self._stream.encode(None))
