import contextlib
from types import SimpleNamespace

import pytest

from eaas.base.sandbox import Sandbox
from eaas.base.settings import Settings
from eaas.emulation.emulator import RunContext
from eaas.emulation.janitor import Janitor
from eaas.emulation.x11 import midi
from eaas.emulation.x11.sound import SoundServer
from tests.support import until
from tests.support.sessions import Ear

OCARINA_PLAYS_A = bytes([0xC0, 79, 0x90, 69, 127])


@pytest.fixture
async def oss(tmp_path):
    async with contextlib.AsyncExitStack() as stack:
        janitor = stack.enter_context(contextlib.closing(Janitor(tmp_path)))
        context = RunContext(tmp_path, Sandbox(True), janitor, Settings())
        ear = Ear(
            SimpleNamespace(emulator=SimpleNamespace(display=SimpleNamespace(listeners=set())))
        )
        sound = SoundServer(context)
        await sound.start(stack)
        await sound.listen(ear.sound_played, stack)
        synthesiser = midi.Synthesiser(context, "oss", sound.socket)
        synthesiser.open(tmp_path / "port", stack)
        yield SimpleNamespace(write=(tmp_path / "port").write_bytes, ear=ear)


def events(message):
    return b"".join(bytes([5, byte, 0, 0]) for byte in message)


async def test_oss_events_are_played_however_they_are_cut(oss):
    written = events(OCARINA_PLAYS_A)
    oss.write(written[:-3])
    await oss.ear.hears_nothing()
    oss.write(written[-3:])
    await oss.ear.hears(440)


async def test_without_instruments_the_log_says_what_to_install(oss, tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(midi, "SOUND_FONT", tmp_path / "absent.sf2")
    oss.write(events(OCARINA_PLAYS_A))
    await until(lambda: "apt install fluidsynth timgm6mb-soundfont" in caplog.text)
