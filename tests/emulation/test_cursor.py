import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from eaas.emulation.cursor import LARGEST_SIDE, Cursor, read_shape
from eaas.emulation.display import to_image

_SIDES, _PLACES = st.integers(1, 40), st.integers(0, 45)


@given(_SIDES, _SIDES, _PLACES, _PLACES, _PLACES, _PLACES)
def test_a_cursor_is_drawn_as_pillow_would_wherever_it_overhangs(width, height, hot_x, hot_y, x, y):
    chance = np.random.default_rng(1)
    image = Image.fromarray(chance.integers(1, 256, (height, width, 4), np.uint8))
    pixels = chance.integers(0, 1 << 24, (20, 30), np.uint32)
    expected = to_image(pixels)
    expected.paste(image, (x - hot_x, y - hot_y), image)
    shape = read_shape(image.convert("RGBa").tobytes(), width, height, hot_x, hot_y)
    Cursor(shape, x, y).draw(pixels)
    assert pixels.max() <= 0xFFFFFF
    assert abs(np.asarray(to_image(pixels), int) - np.asarray(expected)).max() <= 2


def test_an_empty_or_clear_cursor_is_none_and_a_huge_one_is_cut_around_its_hot_spot():
    assert read_shape(b"", 0, 0, 0, 0) is None
    assert read_shape(bytes(16), 2, 2, 0, 0) is None
    huge = np.zeros((600, 900, 4), np.uint8)
    huge[599, 400] = 255
    shape = read_shape(huge.tobytes(), 900, 600, 400, 599)
    assert shape.rgba.shape == (LARGEST_SIDE, LARGEST_SIDE, 4)
    assert shape.rgba[shape.hot_y, shape.hot_x].all()
