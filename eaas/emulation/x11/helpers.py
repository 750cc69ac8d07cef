"""What the X server and the sound server have in common: a sandbox each, and a socket."""

import asyncio
import contextlib
import os
import socket
from collections.abc import Callable
from pathlib import Path

from eaas.emulation.emulator import EmulatorFailed
from eaas.emulation.process import Child

_POLL_SECONDS = 0.005


async def wait_for(condition: Callable[[], object], child: Child) -> None:
    """Raises EmulatorFailed if the child ends first."""
    while not condition():
        if child.has_ended:
            raise EmulatorFailed("The emulator could not start.", child.output)
        await asyncio.sleep(_POLL_SECONDS)


def connect(path: Path, cleanup: contextlib.AsyncExitStack) -> socket.socket:
    """Through a descriptor, because the path may be too long for a socket's address."""
    connection = cleanup.enter_context(socket.socket(socket.AF_UNIX))
    connection.setblocking(False)
    descriptor = os.open(path, os.O_PATH | os.O_NOFOLLOW)
    try:
        connection.connect(f"/proc/self/fd/{descriptor}")
    finally:
        os.close(descriptor)
    return connection
