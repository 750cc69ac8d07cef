"""The judgements, on screens whose timing is exact."""

import numpy as np
import pytest

from eaas.base.dates import now
from eaas.metadata.captures import FirstLookRecord
from eaas.workflows.review.first_look import analysis
from eaas.workflows.review.first_look.comparison import (
    Appearance,
    Details,
    circumstances,
    differences,
)
from eaas.workflows.review.first_look.observation import Watch, glance_at

SECONDS = 10


def seen(paint, size=(320, 240)):
    watch = Watch()
    for at in np.arange(0, SECONDS, 0.2):
        pixels = np.zeros(size[::-1], np.uint32)
        paint(pixels, at)
        watch.glances.append(glance_at(at, pixels))
    return watch


def cursor(pixels, at):
    pixels[20:28, 20:28] = 0xFFFFFF * (round(at * 5) % 2)


def poster(pixels, at):
    cursor(pixels, at)
    pixels[150:] = 0x3060C0


def ball(pixels, at):
    poster(pixels, at)
    left = int(at * 90) % 200
    pixels[40:100, left : left + 60] = 0xFF0000


def with_menu(paint):
    def painted(pixels, at):
        paint(pixels, at)
        pixels[110:140, 100:220] = 0x00FF00 * int(at > SECONDS * analysis.INPUT_FROM)

    return painted


def look(paint, size=(320, 240), **fields):
    glances = analysis.settled(seen(paint, size), SECONDS)
    usual = {
        "id": "a",
        "environment": "pc-boot",
        "revision": 1,
        "emulator_version": "7.2",
        "draws": analysis.draws(glances),
        "moves": analysis.moves(glances),
        "sounds": True,
        "answers": True,
        "problem": None,
        "contact_sheet": "b",
        "details": Details(seconds=SECONDS, appearance=Appearance.of(glances)).model_dump(),
        "created_at": now(),
    }
    return FirstLookRecord(**usual | fields)


@pytest.mark.parametrize(
    ("paint", "expected"), [(cursor, (False, False)), (poster, (True, False)), (ball, (True, True))]
)
def test_a_cursor_is_neither_drawing_nor_movement(paint, expected):
    found = look(paint)
    assert (found.draws, found.moves) == expected


def test_an_answer_is_told_from_what_would_have_happened_anyway():
    def answers(alone, prodded):
        return analysis.answers(seen(alone), seen(prodded), SECONDS)

    assert answers(poster, with_menu(poster)) is True
    assert answers(ball, with_menu(ball)) is True
    assert answers(poster, poster) is False
    assert answers(with_menu(poster), with_menu(poster)) is False
    assert answers(ball, lambda pixels, at: ball(pixels, at + 0.7)) is None


def test_the_phase_of_an_animation_is_no_change():
    assert differences(look(ball), look(lambda p, at: ball(p, at + 1.3), answers=None)) == []


def test_real_changes_are_named():
    def recoloured(pixels, at):
        ball(pixels, at)
        pixels[150:] = 0xC06030

    before = look(ball)
    assert differences(before, look(ball, sounds=False)) == ["It no longer sounds."]
    assert differences(before, look(poster))[0] == "It no longer moves."
    assert "now 400 × 300" in differences(before, look(ball, (400, 300)))[0]
    assert differences(before, look(recoloured)) == ["About 40% of its picture looks different."]
    assert circumstances(before, look(ball, revision=2, emulator_version="9.0", details={})) == [
        "Revision of pc-boot: 1, now 2",
        "Emulator version: 7.2, now 9.0",
    ]
