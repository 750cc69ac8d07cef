import numpy as np
import pytest

from eaas.streaming import colour

BT_601 = {
    0xFF0000: (81, 90, 240),
    0x00FF00: (145, 54, 34),
    0x0000FF: (41, 240, 110),
    0xFFFFFF: (235, 128, 128),
    0x000000: (16, 128, 128),
}


@pytest.mark.parametrize("pixel_format", ["yuv420p", "yuv444p"])
@pytest.mark.parametrize("library", [True, False], ids=["libyuv", "FFmpeg"])
def test_part_of_a_screen_is_converted_as_bt_601_has_it(pixel_format, library, monkeypatch):
    if not library:
        monkeypatch.setattr(colour, "_libyuv", lambda: None)
    elif not colour._libyuv():
        pytest.skip("libyuv0 is not installed")
    converter, screen = colour.Converter(34, 18, pixel_format), np.zeros((40, 70), np.uint32)
    area = screen[6:24, 10:44]
    for shade, levels in BT_601.items():
        area[:] = shade
        for plane, level in zip(converter.convert(area).planes, levels, strict=True):
            samples = np.frombuffer(plane, np.uint8).reshape(plane.height, -1)[:, : plane.width]
            assert np.abs(samples.astype(int) - level).max() <= 1


@pytest.mark.parametrize(
    ("pattern", "fine"),
    [
        (lambda y, x: (x + y) % 2 * 0x330000, True),
        (lambda y, x: y % 2 * 0x0000FF, True),
        (lambda y, x: x // 2 % 2 * 0x00FF00, True),
        (lambda y, x: (x + y) % 2 * 0xFFFFFF, False),
        (lambda y, x: x << 16 | y, False),
    ],
    ids=["dithering", "lines", "doubled pixels", "black and white", "gradient"],
)
def test_only_sharp_changes_of_hue_count_as_fine_colour(pattern, fine):
    assert colour.has_fine_colour(pattern(*np.mgrid[:99, :200]).astype(np.uint32)) == fine
