import io

import av
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from eaas.emulation.display import to_image
from eaas.streaming import protocol
from eaas.streaming.lossy import FULL_COLOUR, LOSSY
from eaas.streaming.picture_encoder import Moment, PictureEncoder


class Canvas:
    """A painter, and a viewer that decodes what it paints."""

    def __init__(self, lossy, budget=200_000, full_colour=None):
        self.picture_encoder = PictureEncoder(LOSSY.get(lossy), FULL_COLOUR.get(full_colour))
        self.budget, self.now = budget, 0
        self.image = Image.new("RGB", (1, 1))

    def show(self, screen, changes_per_second=30):
        self.now += 1 / 30
        patches = self.picture_encoder.paint(
            screen.copy(), Moment(self.now, changes_per_second, self.budget)
        )
        if self.image.size != screen.shape[::-1]:
            self.image = Image.new("RGB", screen.shape[::-1])
        for (x, y, *size), encoding, data in patches:
            self.image.paste(self._decode(encoding, data).resize(size, 0), (x, y))
        return patches

    def _decode(self, encoding, data):
        if encoding in (protocol.PNG, protocol.JPEG):
            return Image.open(io.BytesIO(data)).convert("RGB")
        keys = {protocol.H264_KEY: "h264", protocol.H264_444_KEY: "h264", protocol.VP8_KEY: "vp8"}
        if codec := keys.get(encoding):
            self.decoder = av.CodecContext.create(codec, "r")
        (frame,) = self.decoder.decode(av.Packet(data))
        return frame.to_image()

    def settle(self, screen):
        while self.picture_encoder.rough:
            self.show(screen, 0)
        assert self.image == to_image(screen)


def waves(number, height=240, width=320):
    y, x = np.mgrid[:height, :width]
    parts = [np.sin(x / 17 + number / 5), np.sin(y / 13 - number / 7), np.sin((x + y) / 29)]
    return sum((127 + 120 * part).astype(np.uint32) << 8 * n for n, part in enumerate(parts))


@pytest.mark.parametrize("lossy", LOSSY)
def test_a_film_in_a_window_is_lossy_within_the_budget_and_then_exact(lossy):
    canvas, screen = Canvas(lossy), np.full((480, 640), 0x336699, np.uint32)
    screen[:20, ::2] = 0xFFFFFF
    canvas.show(screen, 0)
    sent = 0
    for number in range(30):
        screen[96:336, 160:480] = waves(number)
        sent += sum(len(patch.data) for patch in canvas.show(screen))
    error = np.abs(np.asarray(canvas.image).astype(int) - np.asarray(to_image(screen)))
    assert sent < 1.2 * canvas.budget
    assert 0 < error[96:336, 160:480].mean() < 4
    assert not error[:96].any()
    canvas.settle(screen)


def test_coloured_pixel_art_that_enters_a_film_keeps_its_colours():
    palette = np.array([0xFF0000, 0x0000FF, 0x00AA00, 0xFFFF55], np.uint32)
    art = np.tile(np.random.default_rng(1).choice(palette, (16, 16)), (4, 24))
    errors = {}
    for full_colour in (None, "h264-444"):
        canvas, encodings = Canvas("h264", 400_000, full_colour), []
        for number in range(40):
            screen = waves(number)
            if number >= 10:
                screen[96:160] = art[:, number:][:, :320]
            encodings += [patch.encoding for patch in canvas.show(screen)]
        assert set(encodings[:10]) == {protocol.H264_KEY, protocol.H264_DELTA}
        assert encodings.count(protocol.H264_444_KEY) == bool(full_colour)
        error = np.asarray(canvas.image).astype(int) - np.asarray(to_image(screen))
        errors[full_colour] = np.abs(error[96:160]).mean()
        canvas.settle(screen)
    assert errors["h264-444"] < 6 < 40 < errors[None]


@pytest.mark.parametrize("pace", [30, 60, 70])
def test_video_keeps_to_the_budget_at_any_pace(pace):
    chance, encoder, sizes = np.random.default_rng(1), PictureEncoder(LOSSY["h264"]), []
    for number in range(2 * pace):
        screen = chance.integers(0, 128, (96, 128), np.uint32) * np.uint32(0x010101)
        patches = encoder.paint(screen, Moment(number / pace, min(10 + 3 * number, pace), 100_000))
        sizes.append(sum(len(patch.data) for patch in patches))
    assert 60_000 < sum(sizes[pace:]) < 110_000


def test_video_drops_its_rate_control_only_while_the_link_has_room_for_it():
    canvas, chance = Canvas("h264", 2_000_000), np.random.default_rng(1)

    def keys_and_last_size(screens):
        patches = [patch for screen in screens for patch in canvas.show(screen)]
        return [patch.encoding for patch in patches].count(protocol.H264_KEY), len(patches[-1].data)

    assert keys_and_last_size(map(waves, range(130)))[0] == 2
    assert np.abs(np.asarray(canvas.image, int) - np.asarray(to_image(waves(129)))).mean() < 4
    grain = (chance.integers(0, 1 << 24, (240, 320), np.uint32) for _ in range(30))
    keys, size = keys_and_last_size(grain)
    assert keys == 1
    assert size < 30_000


@pytest.mark.parametrize("changes_per_second", [0, 30])
def test_no_picture_holds_up_sound_for_longer_than_the_player_conceals(changes_per_second):
    encoder, budget = PictureEncoder(LOSSY["h264"]), 100_000
    for number in range(10):
        screen = waves(number * 9) & 0xF0F0F0
        patches = encoder.paint(screen, Moment(number / 30, changes_per_second, budget, True))
        assert sum(len(patch.data) for patch in patches) < 0.06 * budget


def test_a_screen_is_not_looked_at_again_until_its_motion_may_have_stopped():
    canvas = Canvas("h264")
    for number in range(3):
        canvas.show(waves(number))
    assert not canvas.picture_encoder.sharpens(canvas.now + 0.1)
    assert canvas.picture_encoder.sharpens(canvas.now + 0.3)
    canvas.settle(waves(2))
    assert not canvas.picture_encoder.sharpens(canvas.now + 1)


@pytest.mark.parametrize("lossy", ["h264", None])
def test_light_motion_and_viewers_without_a_codec_stay_exact(lossy):
    canvas, screen = Canvas(lossy), np.zeros((240, 320), np.uint32)
    for number in range(10):
        screen[:] = waves(number) if lossy is None else 0
        screen[50:90, number * 5 :][:, :40] = 0xFF0000
        assert {patch.encoding for patch in canvas.show(screen)} == {protocol.PNG}
        assert canvas.image == to_image(screen)


@settings(max_examples=25)
@given(st.sampled_from(list(LOSSY)), st.integers(0, 2**32))
def test_whatever_moves_the_picture_ends_exact(lossy, seed):
    chance, canvas = np.random.default_rng(seed), Canvas(lossy)
    if seed % 2:
        canvas = Canvas(lossy, full_colour="h264-444")
    for number in range(14):
        if number == 0 or chance.random() < 0.1:
            screen = np.zeros(chance.integers(1, 200, 2), np.uint32)
        (top, left), (height, width) = chance.integers(0, screen.shape), chance.integers(1, 200, 2)
        area = screen[top : top + height, left : left + width]
        area[:] = chance.integers(0, 1 << 24, area.shape)
        canvas.budget = chance.choice([20_000, 200_000, 2_000_000])
        canvas.show(screen, chance.choice([0, 30]))
    canvas.settle(screen)
