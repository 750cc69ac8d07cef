"""Sessions keep apart, and leave nothing behind however they end."""

import psutil
import pytest

from eaas.emulation.display import to_image
from tests.conformance.subjects import Pc
from tests.support import processes_in, until
from tests.support.sessions import Ear

pytestmark = pytest.mark.asyncio(loop_scope="module")


def processes_of(session):
    found = processes_in(session.emulator.context.folder)
    return {*found, *(child for parent in found for child in parent.children(recursive=True))}


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def emulator_among(processes, subject):
    (emulator,) = (p for p in processes if is_alive(p) and p.name().startswith(subject.process))
    return emulator


def contents(view_path):
    return [file.path.read_bytes() for file in (*view_path.media, *view_path.system_disk)]


async def test_two_sessions_keep_apart(subject, start, view_path):
    originals = contents(view_path)
    busy, still = await start(), await start()
    untouched = to_image(still.emulator.display.pixels)
    busy_ear, still_ear = Ear(busy), Ear(still)

    busy.emulator.display.move(30, 12)
    busy.emulator.display.buttons(1)
    await busy.press([["KeyZ"]])
    await subject.shows(busy, **subject.keys["KeyZ"], **subject.buttons[1])
    # Wine's picture keeps its size during a drag, and R changes the screen's.
    busy.emulator.display.buttons(0)
    await busy.press([["KeyT"]])
    await busy_ear.hears(440)
    if isinstance(subject, Pc):
        await busy.press([["KeyW"], ["KeyR"]])
        await subject.shows(busy, **subject.writable)
    assert to_image(still.emulator.display.pixels) == untouched
    assert still_ear.loudest < 300

    # The other session was not merely deaf and blind.
    await still.press([["KeyT"]])
    await still_ear.hears(440)
    if isinstance(subject, Pc):
        await still.press([["KeyC"], ["KeyZ"]])
        await subject.shows(still, presses=3, disk=0, floppy=0)
    assert contents(view_path) == originals


async def test_a_crash_and_a_stop_each_end_one_session_wholly(subject, controller, start):
    crashing, stopping = await start(), await start()
    processes = {session: processes_of(session) for session in (crashing, stopping)}

    emulator_among(processes[crashing], subject).kill()
    assert await until(lambda: crashing.end_reason) == "crashed"
    await controller.stop(crashing)
    await stopping.press([["KeyZ"]])
    await subject.shows(stopping, **subject.keys["KeyZ"])

    emulator = emulator_among(processes[stopping], subject)
    await controller.stop(stopping)
    assert stopping.end_reason == "stopped"
    assert not is_alive(emulator)
    for session, its_processes in processes.items():
        assert not session.emulator.context.folder.exists()
        await until(lambda those=its_processes: not any(map(is_alive, those)))
        assert not processes_of(session)


async def test_a_paused_session_can_be_stopped(subject, controller, start, view_path):
    if "pause" not in view_path.environment.capabilities:
        pytest.skip("it declares no pause")
    session = await start()
    processes = processes_of(session)
    await session.set_paused(True)
    await controller.stop(session)
    await until(lambda: not any(map(is_alive, processes)))
    assert not session.emulator.context.folder.exists()
