"""An X server that is running already, for a peer that has no sandbox and no sound server."""

import asyncio
import contextlib
from dataclasses import dataclass
from pathlib import Path

from eaas.base.sandbox import Sandbox
from eaas.base.settings import Settings
from eaas.emulation.emulator import RunContext
from eaas.emulation.environment import Screen
from eaas.emulation.janitor import Janitor
from eaas.emulation.process import Child
from eaas.emulation.recipe import Recipe
from eaas.emulation.x11.screen import XServer, start_x_server
from eaas.emulation.x11.windows import Windows

MAGENTA = 0xFF00FF


@dataclass
class BareScreen:
    folder: Path
    janitor: Janitor
    x: XServer

    async def start(self, command, variables):
        variables = variables | {
            "DISPLAY": f":{self.x.number}",
            "XAUTHORITY": str(self.x.authority),
        }
        return await Child.start(command, self.folder, self.janitor, variables=variables)

    async def until_magenta(self, place, painted=True):
        async with asyncio.timeout(120):
            while ((await self.x.capture.read((*place, 1, 1)))[0, 0] == MAGENTA) != painted:
                await asyncio.sleep(0.005)


@contextlib.asynccontextmanager
async def bare_screen(folder, width, height):
    folder.mkdir()
    async with contextlib.AsyncExitStack() as stack:
        janitor = stack.enter_context(contextlib.closing(Janitor(folder)))
        context = RunContext(folder, Sandbox(False), janitor, Settings())
        x = await start_x_server(context, Screen(width=width, height=height), Recipe(), stack)
        stack.callback(asyncio.create_task(Windows(x.connection).follow(lambda: None)).cancel)
        yield BareScreen(folder, janitor, x)
