import asyncio
import contextlib
import time

import pytest

from eaas.base.sandbox import Sandbox
from eaas.emulation.images import _qemu_img
from eaas.emulation.janitor import Janitor
from eaas.emulation.process import Child
from tests.support import processes_in, until


async def qemu_img(folder, _):
    await _qemu_img(Sandbox(True), ["--version"], [], [folder])


async def emulator(folder, janitor):
    command = Sandbox(True).wrap(["/bin/sleep", "100"], writable=[folder])
    child = await Child.start(command, folder, janitor)
    try:
        await child.wait()
    finally:
        await child.kill()


@pytest.mark.parametrize("program", [qemu_img, emulator])
async def test_a_program_that_is_cancelled_as_its_sandbox_forms_leaves_nothing(tmp_path, program):
    with contextlib.closing(Janitor(tmp_path / "janitor")) as janitor:
        for step in range(120):
            running = asyncio.create_task(program(tmp_path, janitor))
            await asyncio.sleep(0)
            # The loop is held up, as a busy server's is, so that the start has not yet been noted.
            time.sleep(step % 12 / 2000)
            for _ in range(step // 12):
                await asyncio.sleep(0)
            running.cancel()
            assert (await asyncio.wait([running], timeout=60))[0]
    await until(lambda: not processes_in(tmp_path))
