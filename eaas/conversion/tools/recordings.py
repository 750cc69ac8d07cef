"""Reading sound and video with FFmpeg, for the converter and the evaluator alike."""

import struct
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import BinaryIO

import av
from av.container import InputContainer
from av.stream import Disposition

from eaas.conversion.protocol import Failed, File

# Programs are often a few bytes out, and one that streams leaves the largest number it can.
_SLACK = 64
_UNKNOWN_SIZE = 0x7FFF0000
_MOST_ATOMS = 1000
_LAYOUTS = {1: "mono", 2: "stereo"}


def open_recording(file: File) -> InputContainer:
    """Only as the format that it was identified as: a playlist would open other files."""
    with Path(file.path).open("rb") as content:
        size = content.seek(0, 2)
        if (missing := _declared_size(content, file.reader) - size) > _SLACK:
            raise Failed(f"it is cut short: {missing:,} of {size + missing:,} bytes are missing")
    options = {"protocol_whitelist": "file", "format_whitelist": file.reader}
    demuxer = None if "," in file.reader else file.reader
    try:
        return av.open(file.path, "r", demuxer, options, metadata_errors="replace")
    except av.InvalidDataError as error:
        also = ", or its index was in a Mac resource fork" if file.reader == "mov" else ""
        raise Failed(f"its header is damaged{also}") from error


def first_tracks(opened: InputContainer) -> tuple[av.VideoStream | None, av.AudioStream | None]:
    video, audio = next(_movies(opened), None), next(iter(opened.streams.audio), None)
    for stream in (video, audio):
        if stream is not None and stream.codec_context is None:
            raise Failed(f"FFmpeg has no decoder for its {stream.type} track")
    return video, audio


def track_count(opened: InputContainer) -> int:
    covers = len(opened.streams.video) - len(list(_movies(opened)))
    return len(opened.streams) - covers


def layout_of(stream: av.AudioStream) -> str:
    return _LAYOUTS.get(stream.channels, f"{stream.channels}c")


def has_alpha(frame: av.VideoFrame) -> bool:
    return not frame.format.has_palette and any(c.is_alpha for c in frame.format.components)


class Clock:
    """When each frame is shown, in its stream's units from the recording's start.

    Old movies hold a frame for as long as they like, and some formats give no times at all.
    """

    def __init__(self, opened: InputContainer, stream: av.VideoStream) -> None:
        self.unit = stream.time_base or Fraction(1, 1000)
        self._origin = round(start_of(opened) / self.unit)
        self._usual = max(1, round(1 / (stream.guessed_rate or Fraction(15)) / self.unit))
        self._declared_end = (stream.start_time or 0) + (stream.duration or 0) - self._origin
        self._last = -1
        self._next = 0

    def place(self, frame: av.VideoFrame) -> int:
        given = -1 if frame.pts is None else frame.pts - self._origin
        self._last = given if given > self._last else self._next
        self._next = self._last + (frame.duration if frame.duration > 0 else self._usual)
        return self._last

    @property
    def end(self) -> int:
        return max(self._next, self._declared_end)


def start_of(opened: InputContainer) -> Fraction:
    # A start below 0 is an encoder's delay, which its decoder skips.
    return Fraction(max(0, opened.start_time or 0), av.time_base)


def _movies(opened: InputContainer) -> Iterator[av.VideoStream]:
    return (s for s in opened.streams.video if Disposition.attached_pic not in s.disposition)


def _declared_size(file: BinaryIO, reader: str) -> int:
    """FFmpeg takes the end of a truncated file for the end of the recording."""
    file.seek(0)
    head = file.read(8).ljust(8, b"\0")
    size = 0
    if reader in ("wav", "avi", "aiff"):
        size = 8 + int.from_bytes(head[4:], "big" if reader == "aiff" else "little")
    elif reader == "flic":
        size = int.from_bytes(head[:4], "little")
    elif reader == "mov":
        for _ in range(_MOST_ATOMS):
            file.seek(size)
            length, kind = struct.unpack(">I4s", file.read(8).ljust(8, b"\0"))
            if length < 8 or not kind.isalpha():
                break
            size += length
    return size if size < _UNKNOWN_SIZE else 0
