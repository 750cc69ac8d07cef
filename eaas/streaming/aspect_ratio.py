"""A screen in the shape that its monitor gave it."""

from PIL import Image, ImageOps

from eaas.emulation.display import Pixels, to_image

Size = tuple[int, int]

# The player has the same list.
_TALL_PIXELS = {(320, 200), (640, 200), (640, 350), (640, 400), (720, 350), (720, 400)}


def shown_size(pixels: Pixels) -> Size:
    height, width = pixels.shape
    return (width, width * 3 // 4) if (width, height) in _TALL_PIXELS else (width, height)


def fitted(pixels: Pixels, size: Size) -> Image.Image:
    """As large as fits, between black bars."""
    image, (width, height) = to_image(pixels), shown_size(pixels)
    scale = min(size[0] / width, size[1] / height)
    inner = (max(round(width * scale), 1), max(round(height * scale), 1))
    return ImageOps.pad(image.resize(inner, Image.Resampling.HAMMING), size)
