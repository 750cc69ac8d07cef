"""The library that sets how much of Wine's and WebKit's sound waits in PulseAudio."""

import os
import subprocess

import pytest

from eaas.base import resources
from eaas.base.sandbox import Sandbox
from eaas.media.mastering import master
from tests.emulation.x11.support import press
from tests.guests import reflex
from tests.support import until
from tests.support.sessions import sound_waiting
from tests.support.wine import wine_view_path

pytestmark = pytest.mark.skipif(os.uname().machine != "x86_64", reason="it is built for x86")


def test_the_shipped_libraries_are_built_from_their_source(tmp_path):
    subprocess.run(["sh", resources.EMULATORS / "build_pulse_buffer.sh", tmp_path], check=True)
    built, shipped = (
        {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.so")}
        for folder in (tmp_path, resources.EMULATORS)
    )
    assert built
    assert built == shipped


async def test_wine_has_sound_in_hand_for_when_it_is_held_up(start, tmp_path_factory):
    program = reflex.windows_program(tmp_path_factory.mktemp("work"), (640, 480))
    disc = master(program.parent, tmp_path_factory.mktemp("disc"), Sandbox(True)).image
    emulator = await start(wine_view_path(disc, program=program.name))

    def has_enough():
        if not (waiting := sound_waiting(emulator)):
            press(emulator, "KeyT")
        return any(milliseconds > 35 for milliseconds in waiting)

    await until(has_enough)
