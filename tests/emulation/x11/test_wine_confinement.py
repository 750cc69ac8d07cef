"""A Windows work that tries the walls, in real sessions. Its loops have bounds of their own."""

import errno
import socket
import tarfile

import pytest
import pytest_asyncio

from eaas.base.errors import Unavailable
from eaas.base.sandbox import Sandbox
from eaas.emulation.display import to_image
from eaas.sessions.controller import Controller
from tests.guests import data_disc
from tests.guests.windows import compiled
from tests.support import processes_in, until
from tests.support.sessions import purpose
from tests.support.wine import sharing_settings, wine_view_path

pytestmark = pytest.mark.asyncio(loop_scope="module")

BLUE, GREEN = (0, 0, 255), (0, 255, 0)


def trespasser(folder, *orders, files=None, **fields):
    files = {"GO.EXE": compiled("trespasser.c"), "ORDERS.TXT": "\n".join(orders).encode()} | (
        files or {}
    )
    return wine_view_path(data_disc(folder / "go.iso", "GO", files), program="GO.EXE", **fields)


async def shows(session, colour):
    def matches():
        assert session.state != "ended", session.end_message
        image = to_image(session.emulator.display.pixels)
        return image.getpixel((image.width // 4, image.height // 4)) == colour

    await until(matches)


async def report_of(session, folder):
    await shows(session, BLUE)
    with tarfile.open((await session.emulator.save_changes(folder))["system"]) as layer:
        (name,) = (name for name in layer.getnames() if name.endswith("REPORT.TXT"))
        return {tuple(line.decode().strip().split(" ", 2)) for line in layer.extractfile(name)}


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def controller(tmp_path_factory):
    root = tmp_path_factory.mktemp("walls") / "sessions"
    async with Controller.open(sharing_settings(), Sandbox(True), root) as opened:
        yield opened


@pytest_asyncio.fixture(scope="module", loop_scope="module")
async def neighbour(controller, tmp_path_factory):
    work = trespasser(tmp_path_factory.mktemp("neighbour"), files={"PRIVATE.TXT": b"private"})
    session = await controller.start(work, purpose())
    await shows(session, BLUE)
    return session


@pytest.mark.parametrize("overlays", [True, False], ids=["overlay", "copy"])
async def test_it_gets_nothing_from_outside(
    controller, neighbour, unpacked_folder, tmp_path, monkeypatch, overlays
):
    if not overlays:
        monkeypatch.setattr(Sandbox, "can_overlay", lambda *_: False)
    (marker := tmp_path / "marker").write_text("marker")
    outside = [
        marker,
        next(unpacked_folder.glob("folders/medium-*/content/PRIVATE.TXT")),
        next(unpacked_folder.glob("folders/system-*/content/drive_c/windows/win.ini")),
        neighbour.emulator.context.folder / "screen/authority",
    ]
    before = [path.read_bytes() for path in outside]
    own = ["C:\\windows\\win.ini", "C:\\WORK\\OWN.TXT"]
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = server.getsockname()[1]
        # The sandbox's own software and its own loopback show that each way works at all.
        inner = port - 1
        orders = [f"{verb} {path}" for path in outside for verb in ("read", "write")]
        orders += [f"write {path}" for path in [*own, "D:\\OWN.TXT"]]
        orders += ["read /usr/bin/env", f"connect {port}", f"listen {inner}", f"connect {inner}"]
        work = trespasser(
            tmp_path, *orders, files={"OWN.TXT": b"own"}, options={"writable_copy": True}
        )
        session = await controller.start(work, purpose())
        report = await report_of(session, tmp_path)
        await controller.stop(session)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    assert report == {
        *(("read", way, "/usr/bin/env") for way in ("unix", "linux", "proc")),
        *(("write", "windows", path) for path in own),
        *(("connect", way, str(inner)) for way in ("windows", "linux")),
        *(("drive", "windows", f"{letter}:\\") for letter in "ACD"),
        ("unshare", "linux", str(-errno.ENOSYS)),
    }
    assert [path.read_bytes() for path in outside] == before
    assert {path.read_text() for path in unpacked_folder.glob("folders/*/*/OWN.TXT")} == {"own"}


async def test_a_greedy_work_is_stopped_and_its_neighbour_goes_on(
    controller, neighbour, tmp_path_factory
):
    for appetite, word, megabytes in (("memory", "memory", 256), ("processes", "programs", 900)):
        folder = tmp_path_factory.mktemp(appetite)
        work = trespasser(folder, f"{appetite} -", machine={"memory_mb": megabytes})
        session = await controller.start(work, purpose())
        await shows(session, BLUE)
        session.emulator.display.key("Space", True)
        session.emulator.display.key("Space", False)
        await until(session.ended.is_set, 120)
        assert f"more {word} than a session may" in session.end_message
        await controller.wait(session)
        assert not processes_in(session.emulator.context.folder)
    await neighbour.press([["Space"]])
    await shows(neighbour, GREEN)


async def test_it_never_starts_without_the_sandbox(tmp_path):
    async with Controller.open(sharing_settings(), Sandbox(False), tmp_path / "s") as controller:
        with pytest.raises(Unavailable, match="never without the sandbox"):
            await controller.start(trespasser(tmp_path), purpose())
