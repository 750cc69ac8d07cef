"""A guest that spins and then fills its disk, beside one that behaves."""

import contextlib
import os
from pathlib import Path

import pytest

from eaas.base.sandbox import Sandbox
from eaas.base.settings import Settings
from eaas.emulation.display import to_image
from eaas.emulation.emulator import Startup
from eaas.emulation.priority import NICENESS
from eaas.sessions.controller import Controller
from tests.support import processes_in, until
from tests.support.glutton import dos_glutton_disc, glutton_disc, is_ready
from tests.support.sessions import purpose, shipped_view_path, shows, view_path


def glutton_in(emulator, folder):
    if emulator == "dosbox":
        return shipped_view_path("dos", dos_glutton_disc(folder), startup=Startup(0, "GLUTTON.COM"))
    drives = [{"kind": "cdrom"}, {"kind": "disk", "size_mb": 500}]
    return view_path(glutton_disc(folder), drives=drives)


@pytest.mark.parametrize("emulator", ["qemu", "dosbox"])
async def test_it_gives_way_and_is_ended_at_its_limit(emulator, probe, tmp_path):
    settings = Settings(session_disk_gb=0.002)
    async with Controller.open(settings, Sandbox(True), tmp_path / "sessions") as controller:
        other = await controller.start(view_path(probe), purpose())
        greedy = await controller.start(glutton_in(emulator, tmp_path), purpose())
        await until(lambda: is_ready(to_image(greedy.emulator.display.pixels)))
        folder = greedy.emulator.context.folder
        (process,) = (p for p in processes_in(folder) if p.name().startswith(emulator))
        niceness = {os.getpriority(os.PRIO_PROCESS, thread.id) for thread in process.threads()}
        assert niceness == {min(os.nice(0) + NICENESS, 19)}
        with contextlib.suppress(FileNotFoundError):  # a kernel without autogroups
            autogroup = Path(f"/proc/{process.pid}/autogroup")
            await until(lambda: autogroup.read_text().split()[-1] == str(NICENESS))

        def press_until_it_ends():
            # DOSBox's own greeting is blue too, so the first press may come too early.
            if not greedy.end_reason:
                for down in (True, False):
                    greedy.emulator.display.key("KeyB", down)
            return greedy.end_reason

        await until(press_until_it_ends)
        assert "wrote more than its limit of 2" in greedy.end_message
        await controller.wait(greedy)
        assert not folder.exists()
        await until(lambda: not processes_in(folder))
        await shows(other)
        await other.press([["KeyB"]])
        await shows(other, presses=1)
