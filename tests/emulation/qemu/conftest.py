import asyncio
import contextlib

import pytest

from eaas.base.sandbox import Sandbox
from eaas.base.settings import Settings
from eaas.emulation.drivers import create_emulator
from eaas.emulation.emulator import RunContext
from eaas.emulation.janitor import Janitor
from tests.support.libvirt import embedded_libvirt


@pytest.fixture(params=["child", "libvirt"])
def launcher(request):
    return request.param


@pytest.fixture
async def launch(tmp_path, tmp_path_factory):
    """Starts an emulator in a folder whose name is awkward, and too long for a socket's."""
    root, started = tmp_path / ("se,ssions <é> " + "x" * 90), []
    async with contextlib.AsyncExitStack() as stack:
        janitor = stack.enter_context(contextlib.closing(Janitor(root)))

        async def launch_(view_path, launcher="child"):
            uri = (
                embedded_libvirt(tmp_path_factory.mktemp("uri")) if launcher == "libvirt" else None
            )
            (folder := root / str(len(started))).mkdir(parents=True)
            context = RunContext(folder, Sandbox(True), janitor, Settings(libvirt_uri=uri))
            started.append(emulator := create_emulator(view_path, context))
            stack.push_async_callback(emulator.stop)
            await emulator.start()
            emulator.ended = asyncio.create_task(emulator.wait())
            stack.callback(emulator.ended.cancel)
            return emulator

        yield launch_
