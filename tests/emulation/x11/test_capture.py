import asyncio
import contextlib
import struct

import numpy as np
import psutil
import pytest

from eaas.base.sandbox import Sandbox
from eaas.base.settings import Settings
from eaas.emulation.emulator import RunContext
from eaas.emulation.environment import Screen
from eaas.emulation.janitor import Janitor
from eaas.emulation.recipe import Recipe
from eaas.emulation.x11.screen import start_x_server
from eaas.emulation.x11.windows import Windows
from tests.support import until

CREATE_GC, FILL_RECTANGLES, FOREGROUND, SHM_CREATE_SEGMENT = 55, 70, 1 << 2, 7


@pytest.fixture
async def x_server(tmp_path):
    async with contextlib.AsyncExitStack() as stack:
        janitor = stack.enter_context(contextlib.closing(Janitor(tmp_path)))

        async def start(depth=24, **recipe):
            context = RunContext(tmp_path, Sandbox(True), janitor, Settings())
            size = Screen(width=640, height=480, colour_depth=depth)
            x = await start_x_server(context, size, Recipe(**recipe), stack)
            stack.callback(asyncio.create_task(Windows(x.connection).follow(lambda: None)).cancel)
            return x

        yield start


def fill(x, colour, *area):
    connection = x.connection
    brush, root = connection.new_id(), connection.root
    connection.request(CREATE_GC, 0, struct.pack("<IIII", brush, root, FOREGROUND, colour))
    connection.request(FILL_RECTANGLES, 0, struct.pack("<IIhhHH", root, brush, *area))


async def shows(x, colour):
    await until(lambda: x.capture.pixels is not None and x.capture.pixels[0, -1] == colour)
    return x.capture.pixels


@pytest.mark.parametrize("mit_shm", [False, True])
async def test_frames_that_are_kept_stay_as_they_were(x_server, mit_shm):
    x, kept = await x_server(mit_shm=mit_shm), []
    x.capture.follow((10, 20, 301, 200))
    for shade in range(1, 9):
        fill(x, 0xFF804000 + shade, 110, 0, 900, 900)
        kept.append(await shows(x, 0x804000 + shade))
    for shade, frame in enumerate(kept, 1):
        assert frame.shape == (200, 301)
        assert not frame[:, :100].any()
        assert (frame[:, 100:] == 0x804000 + shade).all()
    assert kept[0].flags.writeable != mit_shm


@pytest.mark.parametrize("mit_shm", [False, True])
async def test_thousands_of_colours_are_widened_and_an_area_ends_with_the_screen(x_server, mit_shm):
    x = await x_server(16, follows_screen_depth=True, mit_shm=mit_shm)
    x.capture.follow((1499, 1100, 640, 480))
    fill(x, 0xF81F, 0, 0, 1600, 1200)
    assert np.array_equal(await shows(x, 0xFF00FF), np.full((100, 101), 0xFF00FF))


async def test_only_a_change_within_the_area_is_a_frame(x_server):
    x, frames = await x_server(mit_shm=True), []
    x.capture.on_change = lambda: frames.append(x.capture.pixels[0, -1])
    x.capture.follow((0, 0, 100, 100))
    await shows(x, 0)
    for colour, left in (0, 0), (7, 200), (0, 0):
        fill(x, colour, left, 0, 100, 100)
        await x.capture.read((0, 0, 1, 1))
    fill(x, 9, 99, 0, 1, 1)
    await shows(x, 9)
    assert frames == [0, 9]


async def test_memory_that_a_native_guest_asks_of_its_x_server_is_on_a_counted_disk(x_server):
    x = await x_server(mit_shm=True, native=True)
    body = struct.pack("<II4x", x.connection.new_id(), 1 << 30)
    assert await x.connection.reply("MIT-SHM", SHM_CREATE_SEGMENT, body)
    server = psutil.Process(x.child.pid).children(recursive=True)[-1]
    (largest,) = (part for part in server.memory_maps(grouped=False) if part.size == 1 << 30)
    assert largest.path.startswith(("/dev/shm/", "/tmp/"))
    assert psutil.disk_usage(f"/proc/{server.pid}/root/dev/shm").total < 1 << 23
