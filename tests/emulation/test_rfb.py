import asyncio
import contextlib
import socket
import struct
import time
import weakref

from hypothesis import given
from hypothesis import strategies as st

from eaas.emulation.qemu.display import QemuDisplay
from eaas.emulation.rfb import RfbDisplay, RfbError
from eaas.emulation.socket_reader import SocketReader
from tests.support import until

GREETING = b"RFB 003.008\n\x01\x01" + bytes(4) + struct.pack(">HH16xI", 4, 4, 0)
small = st.integers(0, 6) | st.just(0xFFFF)
rectangles = st.builds(
    lambda *fields: struct.pack(">BxHHHHHi", 0, 1, *fields),
    *[small] * 4,
    st.sampled_from([0, 1, -223, -257, -258, -259]),
)


@given(st.lists(rectangles | st.binary(max_size=80), max_size=8))
def test_whatever_an_emulator_sends_ends_in_a_protocol_error_at_worst(messages):
    async def listen():
        ours, theirs = socket.socketpair()
        with theirs:
            theirs.sendall(GREETING + b"".join(messages))
            theirs.shutdown(socket.SHUT_WR)
            with contextlib.suppress(RfbError, asyncio.IncompleteReadError):
                display = await RfbDisplay.connect(ours)
                with contextlib.closing(display):
                    await display.run()
                    assert display.pixels.max() <= 0xFFFFFF

    asyncio.run(listen())


async def test_a_closed_display_lets_go_of_its_buffer():
    ours, theirs = socket.socketpair()
    with theirs:
        loop = asyncio.get_running_loop()
        writer, reader = await loop.create_unix_connection(SocketReader, sock=ours)
        display, unread = RfbDisplay(reader, writer), weakref.ref(reader)
        del reader, writer
        display.close()
        await display.run()
        await until(lambda: unread() is None)


async def test_a_guest_that_draws_without_pause_is_not_read_without_pause():
    picture = struct.pack(">BxHHHHHi", 0, 1, 0, 0, 4, 4, 0) + bytes(64)
    ours, theirs = socket.socketpair()
    requests, updates = await asyncio.open_unix_connection(sock=theirs)
    updates.write(GREETING + picture)
    start = time.monotonic()
    with contextlib.closing(updates), contextlib.closing(await RfbDisplay.connect(ours)) as display:
        running = asyncio.create_task(display.run())
        for _ in range(20):
            await requests.readuntil(struct.pack(">BBHHHH", 3, True, 0, 0, 4, 4))
            updates.write(picture)
        assert time.monotonic() - start > 15 / 72
    await running


async def test_qemus_whole_screen_is_read_again_when_motion_stops():
    def picture(shade):
        return struct.pack(">BxHHHHHi", 0, 1, 0, 0, 4, 4, 0) + bytes([shade, 0, 0, 0]) * 16

    whole_screen = struct.pack(">BBHHHH", 3, False, 0, 0, 4, 4)
    ours, theirs = socket.socketpair()
    requests, updates = await asyncio.open_unix_connection(sock=theirs)
    updates.write(GREETING + picture(0))
    with (
        contextlib.closing(updates),
        contextlib.closing(await QemuDisplay.connect(ours)) as display,
    ):
        running = asyncio.create_task(display.run())
        await requests.readuntil(whole_screen)
        updates.write(picture(1) * 10)
        await asyncio.wait_for(requests.readuntil(whole_screen), 60)
        updates.write(picture(2))
        await until(lambda: (display.pixels == 2).all())
    await running
