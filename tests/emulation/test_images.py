import asyncio

from eaas.base.sandbox import Sandbox
from eaas.emulation.images import _qemu_img
from tests.support import processes_in, until


async def test_qemu_img_that_is_cancelled_as_its_sandbox_forms_leaves_nothing(tmp_path):
    for step in range(120):
        running = asyncio.create_task(_qemu_img(Sandbox(True), ["--version"], [], [tmp_path]))
        await asyncio.sleep(step % 12 / 2000)
        running.cancel()
        assert (await asyncio.wait([running], timeout=60))[0]
    await until(lambda: not processes_in(tmp_path))
