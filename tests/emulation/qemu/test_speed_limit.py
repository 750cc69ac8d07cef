"""The speed limit, against the loop with which Windows 95 and 98 time the processor."""

import time
from dataclasses import replace
from types import SimpleNamespace

import pytest

from eaas.emulation.work_settings import WorkSettings, apply_settings
from tests.emulation.qemu.guests import boot_disk, press, shows, word_at
from tests.support import until
from tests.support.sessions import Ear, shipped_view_path, view_path

RESULT, BIOS_TICKS = 0x500, 0x46C
TIMER_TICKS_IN_A_MILLISECOND = 1193.182
TIMED_LOOP = f"""
    cli
    mov al, 0x34            ; the timer counts down from 65536, for 55 ms
    out 0x43, al
    xor al, al
    out 0x40, al
    out 0x40, al
    mov ecx, 0x100000
    a32 loop $
    out 0x43, al
    in al, 0x40
    mov ah, al
    in al, 0x40
    xchg al, ah
    neg ax
    mov [{RESULT}], ax
    sti
"""


@pytest.mark.parametrize(
    ("id", "launcher", "milliseconds"),
    [("windows-95", "child", 16.8), ("windows-98", "libvirt", 8.4)],
)
async def test_the_loop_takes_whole_milliseconds(launch, tmp_path, id, launcher, milliseconds):
    path = replace(shipped_view_path(id), system_disk=[boot_disk(tmp_path / "disk", TIMED_LOOP)])
    emulator = await launch(path, launcher)
    ticks = await until(lambda: word_at(emulator, RESULT))
    assert ticks / TIMER_TICKS_IN_A_MILLISECOND == pytest.approx(milliseconds, abs=0.1)


async def test_a_work_is_slowed_by_the_hosts_clock_too_even_with_kvm(launch, tmp_path):
    disk = boot_disk(tmp_path / "disk", f"mov ecx, 62500000\na32 loop $\ninc word [{RESULT}]")
    path = view_path(system_disk=[disk], boot=["disk"], machine={"kvm": True})
    began = time.monotonic()
    emulator = await launch(apply_settings(path, WorkSettings(options={"speed_limit": 62})))
    await until(lambda: word_at(emulator, RESULT))
    assert time.monotonic() - began > 1


@pytest.mark.parametrize(("frozen_at", "now"), [("none", 62), (125, "none")])
async def test_a_frozen_state_keeps_its_speed_and_its_clock_goes_on(
    launch, tmp_path, frozen_at, now
):
    disk = boot_disk(tmp_path / "disk", f"inc word [{RESULT}]\nsti")

    def at(limit):
        return view_path(system_disk=[disk], boot=["disk"], options={"speed_limit": limit})

    first = await launch(at(frozen_at))
    await until(lambda: word_at(first, RESULT))
    (tmp_path / "state").mkdir()
    second = await launch(replace(at(now), frozen=await first.freeze(tmp_path / "state")))
    assert second.restored
    instructions = (await second._execute("query-replay"))["icount"]
    assert (instructions > 0) == (frozen_at != "none")
    before = await word_at(second, BIOS_TICKS)

    async def ticks_on():
        return await word_at(second, BIOS_TICKS) != before

    await until(ticks_on)


def test_an_environment_without_a_limit_keeps_its_digest():
    assert "options" not in view_path(options={"speed_limit": "none"}).environment.document()


async def test_sound_keeps_its_pitch(launch, probe):
    emulator = await launch(view_path(probe, options={"speed_limit": 62}))
    await shows(emulator)
    ear = Ear(SimpleNamespace(emulator=emulator))
    press(emulator, "KeyT")
    await ear.hears(440)
