"""Starting from a frozen state, beside a bare QEMU that restores the same one."""

import asyncio
import socket
import statistics
import time

from qemu.qmp import QMPClient

from eaas.base.settings import Settings
from eaas.emulation.emulator import Image
from eaas.emulation.images import block_node
from eaas.emulation.qemu.machine import machine_arguments, monitor_arguments
from eaas.workflows.app.installation import open_installation
from tests.benchmarks.measure import Result
from tests.guests import probe_disc
from tests.support.sessions import shipped_view_path
from tests.support.site import Command, site_in_process


def run(folder, quick):
    rounds = asyncio.run(_rounds(folder, 7 if quick else 21))
    own, peer = map(statistics.median, zip(*rounds, strict=True))
    detail = f"{own * 1000:.0f} ms; bare QEMU {peer * 1000:.0f} ms"
    yield Result("Request to a frozen work's first picture", own / peer, "× peer", detail, 4)


async def _rounds(folder, count):
    eaas, disc = Command(folder / "data"), probe_disc(folder / "probe.iso")
    work = eaas.json("ingest", disc, "--publish")[0]["id"]
    token = eaas.json("tokens", "create", "curator", "--role", "curator")["token"]
    async with (
        open_installation(eaas.data, Settings()) as installation,
        site_in_process(installation) as site,
    ):
        session = await site.play(work)
        await session.shows()
        state = (await site.call("POST", f"sessions/{session.id}/freeze", token, {})).json
        await session.call("DELETE")
        files = {file["name"]: installation.store.path(file["sha256"]) for file in state["files"]}
        rounds = []
        for _ in range(count):
            start = time.perf_counter()
            session = await site.play(work)
            await session.call("GET", "/screenshot")
            own = time.perf_counter() - start
            await session.call("DELETE")
            rounds.append((own, await _bare(state["machine"], files["memory"], disc)))
    return rounds


async def _bare(machine, memory, disc):
    """Until QEMU has loaded the state; it has shown no picture by then."""
    environment = shipped_view_path("pc-boot").environment
    inserted = {int(drive): medium for drive, medium in machine["drives"].items()}
    nodes = [{"node-name": "medium0", **block_node([Image(disc)])}]
    arguments = machine_arguments(
        environment, machine["machine_type"], nodes, inserted, "/dev/null", environment.boot, "auto"
    )
    ours, theirs = socket.socketpair()
    with ours, theirs, memory.open("rb") as stream:
        arguments += [*monitor_arguments(f"fd={theirs.fileno()}"), "-incoming", "fd:0"]
        start, monitor = time.perf_counter(), QMPClient()
        qemu = await asyncio.create_subprocess_exec(
            *("qemu-system-i386", "-nodefaults", "-display", "none", *arguments),
            stdin=stream,
            pass_fds=[theirs.fileno()],
        )
        try:
            await monitor.connect(ours)
            while (await monitor.execute("query-status"))["status"] == "inmigrate":
                await asyncio.sleep(0.001)
            took = time.perf_counter() - start
            await monitor.disconnect()
        finally:
            qemu.kill()
            await qemu.wait()
    return took
