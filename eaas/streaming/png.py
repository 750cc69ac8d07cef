"""Lossless pictures, made small by what old screens have in common."""

import io

import numpy as np
from PIL import Image

from eaas.emulation.display import Pixels, to_image

_LONG_RUN = 16


def encode_region(pixels: Pixels) -> bytes:
    """A PNG that gives exactly `pixels` when stretched to their size without smoothing."""
    if _is_doubled(pixels):
        pixels = pixels[::2, ::2]
    return encode_png(pixels, effort=2)


def encode_png(pixels: Pixels, effort: int = 6) -> bytes:
    output = io.BytesIO()
    _smallest_image(pixels).save(output, "PNG", compress_level=effort)
    return output.getvalue()


def _is_doubled(pixels: Pixels) -> bool:
    """VGA shows 320×200 with every pixel doubled both ways."""
    return np.array_equal(pixels[::2], pixels[1::2]) and np.array_equal(
        pixels[::2, ::2], pixels[::2, 1::2]
    )


def _from_runs(pixels: Pixels) -> Image.Image | None:
    """Windows and pages are mostly long runs of one colour, and so quick to give a palette."""
    line = pixels.ravel()
    begins = np.concatenate([[True], line[1:] != line[:-1]])
    if np.count_nonzero(begins) * _LONG_RUN > line.size:
        return None
    starts = np.flatnonzero(begins)
    colours, indices = np.unique(line[starts], return_inverse=True)
    if len(colours) > 256:
        return None
    data = indices.astype(np.uint8).repeat(np.diff(starts, append=line.size))
    image = Image.frombytes("P", (pixels.shape[1], pixels.shape[0]), data.tobytes())
    image.putpalette(colours.tobytes(), "BGRX")
    return image


def _smallest_image(pixels: Pixels) -> Image.Image:
    if (flat := _from_runs(pixels)) is not None:
        return flat
    image = to_image(pixels)
    counted = image.getcolors(256)
    if counted is None:
        return image
    palette = np.array([colour for _, colour in counted], np.uint32)
    # Only the pages that are written to take up memory.
    index = np.zeros(1 << 24, np.uint8)
    index[palette[:, 0] << 16 | palette[:, 1] << 8 | palette[:, 2]] = np.arange(len(palette))
    indexed = Image.frombytes("P", image.size, index.take(pixels).tobytes())
    indexed.putpalette(palette.astype(np.uint8).tobytes())
    return indexed
