"""The screen's colours as video has them: BT.601 in limited range."""

import ctypes
import functools
from typing import TYPE_CHECKING

import numpy as np

from eaas.emulation.display import Pixels

if TYPE_CHECKING:
    from av import VideoFrame

_LIBYUV_FUNCTIONS = {"yuv420p": "ARGBToI420", "yuv444p": "ARGBToI444"}
_SAMPLED_EVERY = 7
_SHARP_STEP = 32
_SHARP_FRACTION = 0.002


def has_fine_colour(pixels: Pixels) -> bool:
    """Whether the hue jumps from one pixel to the next, which half-resolution colour would blur."""
    rows = np.stack([pixels[:-1:_SAMPLED_EVERY], pixels[1::_SAMPLED_EVERY]])
    channels = rows.view(np.uint8).reshape(*rows.shape, 4)
    blue, green, red = (channels[..., n].astype(np.int16) for n in range(3))
    steps = (np.diff(hue, axis=axis) for hue in (blue - green, red - green) for axis in (0, 2))
    sharp = sum(int(np.count_nonzero(np.abs(step) > _SHARP_STEP)) for step in steps)
    return sharp > rows.size * _SHARP_FRACTION


@functools.cache
def _libyuv() -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL("libyuv.so.0")
    except OSError:
        return None


class Converter:
    """With libyuv where it is installed, which takes a tenth of FFmpeg's time."""

    def __init__(self, width: int, height: int, pixel_format: str) -> None:
        # Imported here, since a server whose works are all still never needs it.
        from av import VideoFrame
        from av.video.reformatter import VideoReformatter

        self._frame = VideoFrame(width, height, pixel_format)
        self._format, self._reformatter = pixel_format, VideoReformatter()

    def convert(self, pixels: Pixels) -> "VideoFrame":
        """The frame holds until the next call."""
        frame, library = self._frame, _libyuv()
        if pixels.shape != (frame.height, frame.width) or pixels.strides[1] != 4:
            raise ValueError(f"pixels of {pixels.shape} for {frame}")
        if library is None:
            channels = np.ascontiguousarray(pixels).view(np.uint8).reshape(*pixels.shape, 4)
            source = frame.from_numpy_buffer(channels, "bgra")
            return self._reformatter.reformat(source, format=self._format, threads=1)
        planes = [(pixels.ctypes.data, pixels.strides[0])]
        planes += [(plane.buffer_ptr, plane.line_size) for plane in frame.planes]
        arguments = [each for start, step in planes for each in (ctypes.c_void_p(start), step)]
        getattr(library, _LIBYUV_FUNCTIONS[self._format])(*arguments, frame.width, frame.height)
        return frame
