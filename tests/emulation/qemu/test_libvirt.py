import subprocess
import sys
from types import SimpleNamespace

import pytest

from eaas.base.errors import Unavailable
from eaas.emulation.emulator import EmulatorFailed
from eaas.emulation.qemu import hypervisor
from tests.emulation.qemu.guests import monitor, press, shows
from tests.support import ROOT, processes_in, until
from tests.support.libvirt import separate_libvirt
from tests.support.sessions import Ear, view_path

PAUSED = 3
PC = {
    "machine": {"video": "cirrus", "sound": ["sb16", "pc-speaker"], "pointer": "tablet"},
    "drives": [{"kind": "disk", "size_mb": 20}, {"kind": "cdrom"}, {"kind": "floppy"}],
    "network": "isolated",
}


def domains(emulator):
    connection = hypervisor._connection(emulator.context.settings.libvirt_uri)
    return [domain.name() for domain in connection.listAllDomains()]


@pytest.mark.parametrize(
    "fields",
    [PC, {"machine": {"acpi": False}}, {"machine": {"architecture": "ppc"}, "network": "isolated"}],
)
async def test_both_launchers_build_the_same_machine(launch, probe, fields):
    seen = []
    for launcher in ("child", "libvirt"):
        emulator = await launch(view_path(probe, **fields), launcher)
        tree, memory = [await monitor(emulator, f"info {what}") for what in ("qtree", "ramblock")]
        devices = [line for line in tree.splitlines() if "dev: " in line]
        seen.append((devices, sorted(line.split()[0] for line in memory.splitlines())))
        await emulator.stop()
    assert seen[0] == seen[1]
    assert len(seen[0][0]) > 10


@pytest.mark.parametrize("end", ["stop", "terminate"])
async def test_no_domain_is_left_and_a_crash_is_noticed(launch, probe, tmp_path, end):
    emulator = await launch(view_path(probe), "libvirt")
    assert emulator._name in domains(emulator)
    (qemu,) = [each for each in processes_in(tmp_path) if each.name().startswith("qemu")]
    if end != "stop":
        getattr(qemu, end)()
        assert not (await emulator.ended).orderly
    await emulator.stop()
    assert qemu not in processes_in(tmp_path)
    await until(lambda: emulator._name not in domains(emulator))


async def test_the_sweep_ends_only_domains_whose_folder_has_gone(launch, probe, tmp_path):
    left, live = [await launch(view_path(probe), "libvirt") for _ in range(2)]
    left.context.folder.rename(tmp_path / "moved")
    hypervisor._sweep(hypervisor._connection(live.context.settings.libvirt_uri))
    assert {left._name, live._name} & set(domains(live)) == {live._name}
    await shows(live)
    press(live, "KeyB")
    await shows(live, presses=1)


async def test_a_domain_sounds_pauses_and_resets(launch, probe):
    emulator = await launch(view_path(probe), "libvirt")
    await shows(emulator)
    ear = Ear(SimpleNamespace(emulator=emulator))
    press(emulator, "KeyT")
    await ear.hears(440)
    connection = hypervisor._connection(emulator.context.settings.libvirt_uri)
    await emulator.set_paused(True)
    await until(lambda: connection.lookupByName(emulator._name).state()[0] == PAUSED)
    await emulator.set_paused(False)
    await shows(emulator, presses=1)
    await emulator.reset()
    await shows(emulator, presses=0)


async def test_a_machine_that_qemu_refuses_is_reported(launch, probe):
    with pytest.raises(EmulatorFailed) as failure:
        await launch(view_path(probe, machine={"cpu": "z80"}), "libvirt")
    assert str(failure.value) == "libvirt could not start the emulator."
    # libvirt leaves out QEMU's words if QEMU ends just as it connects.
    assert "z80" in failure.value.output or "monitor socket" in failure.value.output


async def test_a_missing_library_is_named(launch, probe, monkeypatch):
    monkeypatch.setitem(sys.modules, "libvirt", None)
    with pytest.raises(Unavailable, match=r"pip install 'eaas\[libvirt\]'"):
        await launch(view_path(probe), "libvirt")


SERVER = """
import asyncio, sys
from pathlib import Path
from eaas.base.sandbox import Sandbox
from eaas.base.settings import Settings
from eaas.sessions.controller import Controller
from tests.support.sessions import purpose, view_path

async def main(uri, root):
    async with Controller.open(Settings(libvirt_uri=uri), Sandbox(True), Path(root)) as controller:
        await controller.start(view_path(), purpose())
        print("started", flush=True)
        await asyncio.Event().wait()

asyncio.run(main(*sys.argv[1:]))
"""


async def test_a_killed_server_leaves_no_domain(tmp_path):
    root = tmp_path / "sessions"
    command = [sys.executable, "-c", SERVER, separate_libvirt(tmp_path), root]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=ROOT) as server:
        try:
            assert server.stdout.readline() == b"started\n"
            assert any(each.name().startswith("qemu") for each in processes_in(root))
        finally:
            server.kill()
    await until(lambda: not processes_in(root) and not any(root.iterdir()))
