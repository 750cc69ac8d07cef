"""What a visitor sees, hears and controls. Each emulator's checks share one session."""

import numpy as np
import pytest
import pytest_asyncio

from eaas.base.errors import BadInput, Conflict
from eaas.emulation.display import to_image
from tests.conformance.subjects import Pc
from tests.support import until
from tests.support.sessions import Ear, purpose

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def session(subject, controller, view_path):
    started = await controller.start(view_path, purpose())
    await subject.shows(started)
    return started


@pytest.fixture
def pc(subject):
    if not isinstance(subject, Pc):
        pytest.skip("it plays a document, and has no machine")
    return subject


async def points_true(subject, session):
    """The guest finds the pointer on the pixel where it was put, corners included."""
    display = session.emulator.display
    await subject.ask_for_positions(session)
    await until(lambda: display.absolute_pointer)
    image = to_image(subject.pixels(session))
    size, units = np.array(image.size), np.array(subject.pointer_range(image))
    right, bottom = size - 1
    # The coarser of a pixel and the guest's unit, and as much again for rounding between them.
    tolerance = 0 if (size == units).all() else 2 * np.maximum(1, units / size)
    for x, y in (100, 70), (0, 0), (right, bottom), (0, bottom), (right, 0), (251, 163):
        display.point(int(x), int(y))
        place = np.array([x, y]) * units / size
        await subject.shows(session, lambda s, p=place: (abs(p - (s.x, s.y)) <= tolerance).all())


async def test_the_picture_is_the_guests_alone(subject, session):
    # ScummVM draws in 16 bits, so its white is a step short of full.
    pixels = subject.pixels(session) & 0xFEFEFE
    assert set(np.unique(pixels)) == {0x000000, 0xFEFEFE}
    assert session.emulator.version


async def test_keys_arrive_by_their_place(subject, session):
    for code, shown in subject.keys.items():
        await session.press([[code]])
        await subject.shows(session, **shown)


async def test_keys_stay_down_until_released(pc, session):
    display, presses = session.emulator.display, pc.reading(session).presses
    for code in "ShiftLeft", "KeyB":
        display.key(code, True)
    await pc.shows(session, lambda seen: seen.presses >= presses + 2, held=2, scancode=0x30)
    for code in "KeyB", "ShiftLeft":
        display.key(code, False)
    await pc.shows(session, held=0)


async def test_the_pointer_moves_by_as_much_as_the_mouse(subject, session):
    display = session.emulator.display
    scale = np.ones(2)
    if display.absolute_pointer:
        await points_true(subject, session)
        image = to_image(display.pixels)
        scale = np.divide(subject.pointer_range(image), image.size)
    before = subject.reading(session)
    display.move(30, 12)
    place = (before.x, before.y) + scale * (30, 12)
    await subject.shows(session, lambda seen: (abs(place - (seen.x, seen.y)) <= scale).all())


async def test_the_pointer_has_no_offset_and_reaches_the_edges(subject, session):
    await points_true(subject, session)


async def test_buttons_arrive_and_leave_the_pointer_free(subject, session):
    for mask, shown in subject.buttons.items():
        session.emulator.display.buttons(mask)
        await subject.shows(session, **shown)
    await points_true(subject, session)


async def test_sound_has_its_pitch(subject, session):
    ear = Ear(session)
    for key, frequency in subject.tones.items():
        await session.press([[key]])
        await ear.hears(frequency)
        await session.press([[key]])


async def test_picture_and_pointer_follow_a_change_of_resolution(pc, session):
    display = session.emulator.display
    first = display.pixels.shape
    assert first in {(200, 320), (400, 640)}
    for shape in (480, 640), first:
        await session.press([["KeyR"]])
        await until(lambda shape=shape: display.pixels.shape == shape)
        await pc.shows(session)
        await points_true(pc, session)


async def test_changing_and_ejecting_a_disc(pc, session):
    drive = next(n for n, medium in session.emulator.inserted.items() if medium == 0)
    for medium, label in (1, "BB"), (None, ""), (0, "AA"):
        await (session.eject(drive) if medium is None else session.insert(medium, None))
        assert session.emulator.inserted[drive] == medium
        await session.press([["KeyC"]])
        await pc.shows(session, label=label)
    with pytest.raises(BadInput, match="no medium 3"):
        await session.insert(3, None)


async def test_a_pause_stops_the_guest_and_its_sound(subject, session):
    if "pause" not in session.emulator.capabilities:
        with pytest.raises(Conflict, match="does not offer"):
            await session.set_paused(True)
        return
    ear = Ear(session)
    await session.press([["KeyT"]])
    await ear.hears(440)
    await session.set_paused(True)
    try:
        await ear.hears_nothing()
        with pytest.raises(Conflict, match="paused"):
            await session.press([["KeyZ"]])
    finally:
        await session.set_paused(False)
    await ear.hears(440)
    await session.press([["KeyT"], ["KeyZ"]])
    await subject.shows(session, **subject.keys["KeyZ"])


async def test_a_reset_starts_the_guest_afresh(subject, session):
    if "reset" not in session.emulator.capabilities:
        with pytest.raises(Conflict, match="does not offer"):
            await session.reset()
        return
    await session.press([["KeyZ"]])
    await subject.shows(session, **subject.keys["KeyZ"])
    await session.reset()
    await subject.shows(session, **dict.fromkeys(subject.keys["KeyZ"], 0))
    await session.press([["Digit1"]])
    await subject.shows(session, **subject.keys["Digit1"])
