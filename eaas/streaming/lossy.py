"""Encodings for motion: a class for each, and a table of them in order of preference."""

import io
from abc import ABC, abstractmethod
from fractions import Fraction
from typing import TYPE_CHECKING, ClassVar, NamedTuple, cast

from eaas.emulation.display import Pixels, to_image
from eaas.streaming import protocol
from eaas.streaming.colour import Converter
from eaas.streaming.regions import Region

if TYPE_CHECKING:
    from av.video.codeccontext import VideoCodecContext


class Allowance(NamedTuple):
    rate: float
    """Bytes for `pace` frames."""
    pace: int
    burst_seconds: float
    """How much of the rate one frame may take."""
    constant_quality: bool = False


class LossyEncoder(ABC):
    """For one area of the screen. It blocks."""

    has_constant_quality: ClassVar[bool] = False
    """Whether it can leave the rate unheeded, which takes x264 little more than half the time."""

    def __init__(self, area: Region, allowance: Allowance) -> None:
        self.area = area
        self.rate, self.pace, self.burst_seconds, self.constant_quality = allowance

    @abstractmethod
    def encode(self, screen: Pixels) -> protocol.Patch:
        """The first can be decoded alone."""


class Jpeg(LossyEncoder):
    _quality = 85

    def encode(self, screen: Pixels) -> protocol.Patch:
        output = io.BytesIO()
        to_image(self.area.of(screen)).save(output, "JPEG", quality=self._quality)
        too_large = output.tell() > self.rate / self.pace
        self._quality = min(max(self._quality + (-8 if too_large else 2), 30), 85)
        return protocol.Patch(self.area, protocol.JPEG, output.getvalue())


class _Video(LossyEncoder):
    codec: ClassVar[str]
    key: ClassVar[int]
    delta: ClassVar[int]
    pixel_format: ClassVar[str] = "yuv420p"

    def __init__(self, area: Region, allowance: Allowance) -> None:
        # Imported here, since a server whose works are all still never needs it.
        import av

        super().__init__(area, allowance)
        context = cast("VideoCodecContext", av.CodecContext.create(self.codec, "w"))
        context.width, context.height, context.pix_fmt = area.width, area.height, self.pixel_format
        context.time_base = Fraction(1, self.pace)
        context.framerate = Fraction(self.pace)
        context.thread_count, context.gop_size = 1, 10**6
        # BT.601 with sRGB's primaries and curve, so that a browser converts back and no further.
        context.colorspace, context.color_range = 6, 1
        context.color_primaries, context.color_trc = 1, 13
        context.options = self._options(int(self.rate * 8))
        self._context, self._count = context, 0
        self._converter = Converter(area.width, area.height, self.pixel_format)

    @abstractmethod
    def _options(self, bits: int) -> dict[str, str]: ...

    def encode(self, screen: Pixels) -> protocol.Patch:
        frame = self._converter.convert(self.area.of(screen))
        frame.pts, self._count = self._count, self._count + 1
        (packet,) = self._context.encode(frame)
        return protocol.Patch(
            self.area, self.key if packet.is_keyframe else self.delta, bytes(packet)
        )


class H264(_Video):
    codec, key, delta = "libx264", protocol.H264_KEY, protocol.H264_DELTA
    has_constant_quality = True

    def _options(self, bits: int) -> dict[str, str]:
        return self._effort(bits) | {
            "tune": "zerolatency",
            "profile": "main",
            # Smaller blocks and finer motion each take a third more time, and here save nothing.
            "partitions": "none",
            "x264-params": "subme=0:scenecut=0:aq-mode=0:psy=0:weightp=0:chroma-qp-offset=-2",
        }

    def _effort(self, bits: int) -> dict[str, str]:
        if self.constant_quality:
            return {"preset": "ultrafast", "qp": "22"}
        return {
            "preset": "superfast",
            "crf": "22",
            "maxrate": str(bits),
            "bufsize": str(int(bits * self.burst_seconds)),
        }


class H264FullColour(H264):
    key, delta, pixel_format = protocol.H264_444_KEY, protocol.H264_444_DELTA, "yuv444p"

    def _options(self, bits: int) -> dict[str, str]:
        return super()._options(bits) | {"profile": "high444"}


class Vp8(_Video):
    codec, key, delta = "libvpx", protocol.VP8_KEY, protocol.VP8_DELTA

    def _options(self, bits: int) -> dict[str, str]:
        return {
            "deadline": "realtime",
            "cpu-used": "-12",
            "lag-in-frames": "0",
            "qmin": "10",
            **dict.fromkeys(("b", "minrate", "maxrate"), str(bits)),
            **dict.fromkeys(
                ("bufsize", "rc_init_occupancy"), str(int(1.6 * bits * self.burst_seconds))
            ),
        }


LOSSY: dict[str, type[LossyEncoder]] = {"h264": H264, "vp8": Vp8, "jpeg": Jpeg}
FULL_COLOUR: dict[str, type[LossyEncoder]] = {"h264-444": H264FullColour}
"""For pictures that need it, since it costs half as much again in time and in bytes."""


def first_accepted(
    table: dict[str, type[LossyEncoder]], accepted: frozenset[str]
) -> type[LossyEncoder] | None:
    return next((kind for name, kind in table.items() if name in accepted), None)
