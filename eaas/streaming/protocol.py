"""The stream's messages, as docs/reference/stream.md describes them."""

import struct
from typing import Annotated, Literal, NamedTuple

from pydantic import Field, StringConstraints, TypeAdapter

from eaas.base.models import Model
from eaas.streaming.regions import Region

Figure = Annotated[float, Field(ge=0, le=10**9)]


class Figures(Model):
    """As a player measures them, over its last ten seconds."""

    round_trip_ms: Figure = 0
    throughput_kbps: Figure = 0
    """What arrives, which for a still picture is far less than the link could carry."""
    frame_rate: Figure = 0
    sound_dropouts: Annotated[int, Field(ge=0, le=10**9)] = 0
    """Since the player joined."""
    sound_lag_ms: Annotated[float, Field(ge=-(10**6), le=10**6)] | None = None
    """How much later than its picture a sound is heard. None in silence."""
    congested: bool = False
    """The link holds the stream back, so `throughput_kbps` is about all that it can carry."""


PROTOCOL = "eaas.v1"
LARGEST_INPUT = 1024
CURSOR = "cursor"
"""Accepted by a viewer that draws the cursor itself."""
SHORT_SOUND = "short-sound"
"""Accepted by a viewer that takes sound in pieces of 10 ms."""
LONG_RUNS = "runs"
"""Accepted by a viewer that decodes RUNS."""

PICTURE, SOUND, PROBE = 1, 2, 3
PNG, JPEG, H264_KEY, H264_DELTA, VP8_KEY, VP8_DELTA, H264_444_KEY, H264_444_DELTA = range(1, 9)
RUNS = 9
PCM, OPUS, MU_LAW = 1, 2, 3
_HEADER = struct.Struct("<BxxxId")


class Patch(NamedTuple):
    region: Region
    encoding: int
    data: bytes


class Picture(NamedTuple):
    at: float
    shape: tuple[int, ...]
    patches: list[Patch]


class Sound(NamedTuple):
    at: float
    encoding: int
    channels: int
    rate: int
    data: bytes


def picture_message(number: int, at_ms: float, picture: Picture) -> bytes:
    height, width = picture.shape
    parts = [_HEADER.pack(PICTURE, number, at_ms)]
    parts.append(struct.pack("<HHH", width, height, len(picture.patches)))
    for region, encoding, data in picture.patches:
        parts += [struct.pack("<HHHHBI", *region, encoding, len(data)), data]
    return b"".join(parts)


def sound_message(number: int, at_ms: float, sound: Sound) -> bytes:
    form = struct.pack("<BBxxI", sound.encoding, sound.channels, sound.rate)
    return _HEADER.pack(SOUND, number, at_ms) + form + sound.data


def probe_message(number: int, at_ms: float) -> bytes:
    return _HEADER.pack(PROBE, number, at_ms)


Distance = Annotated[int, Field(ge=-16384, le=16384)]


class Key(Model):
    type: Literal["key"]
    code: str
    """One that a PC keyboard lacks, such as a volume key, is ignored."""
    down: bool
    key: Annotated[str, StringConstraints(max_length=40, strip_whitespace=False)] = ""
    """`KeyboardEvent.key`, to type that character. Without it the key goes by its place."""
    language: Annotated[str, Field(max_length=40)] = ""
    mac: bool = False
    """These two tell of the visitor's keyboard, for a key that is `Dead`."""


class Point(Model):
    type: Literal["point"]
    x: Distance
    y: Distance


class Move(Model):
    type: Literal["move"]
    dx: Distance
    dy: Distance


class Buttons(Model):
    type: Literal["buttons"]
    mask: Annotated[int, Field(ge=0, le=31)]


class Acknowledge(Model):
    type: Literal["ack"]
    number: int


class Ping(Model):
    type: Literal["ping"]


class Visibility(Model):
    type: Literal["visibility"]
    hidden: bool


class Report(Model):
    type: Literal["figures"]
    figures: Figures


Action = Key | Point | Move | Buttons
Input = Action | Acknowledge | Ping | Visibility | Report
INPUT: TypeAdapter[Input] = TypeAdapter(Annotated[Input, Field(discriminator="type")])
