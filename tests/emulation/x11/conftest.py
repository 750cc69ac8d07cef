import contextlib
import itertools

import pytest

from eaas.base.sandbox import Sandbox
from eaas.emulation.emulator import RunContext
from eaas.emulation.janitor import Janitor
from eaas.emulation.x11 import X11Emulator
from tests.support import processes_in, until
from tests.support.wine import sharing_settings


@pytest.fixture
async def start(tmp_path):
    # Too long for a socket's address, and with characters that settings files trip on.
    parent = tmp_path / ('a "long", é & | ' + "x" * 100)
    parent.mkdir()
    numbers = itertools.count()
    async with contextlib.AsyncExitStack() as stack:
        janitor = stack.enter_context(contextlib.closing(Janitor(parent)))

        async def start_(view_path, sandboxed=True):
            folder = parent / str(next(numbers))
            folder.mkdir()
            context = RunContext(folder, Sandbox(sandboxed), janitor, sharing_settings())
            emulator = X11Emulator(view_path, context)
            stack.push_async_callback(emulator.release)
            stack.push_async_callback(emulator.stop)
            await emulator.start()
            return emulator

        yield start_
    await until(lambda: not processes_in(parent))
