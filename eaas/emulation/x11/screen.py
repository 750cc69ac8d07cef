"""A private X server."""

import asyncio
import contextlib
import os
import secrets
import struct
import tempfile
from dataclasses import dataclass
from pathlib import Path

from eaas.base.programs import Program, debian_program
from eaas.base.sandbox import Hardening
from eaas.emulation.emulator import RunContext
from eaas.emulation.environment import Screen
from eaas.emulation.process import Child
from eaas.emulation.recipe import Recipe
from eaas.emulation.seccomp import filter_file, no_memfd_filter
from eaas.emulation.x11.capture import Capture
from eaas.emulation.x11.connection import AUTHORISATION, XConnection
from eaas.emulation.x11.helpers import connect, wait_for

XVNC = Program("Xtigervnc", debian_program("", "tigervnc-standalone-server").advice, "-version")
X_SOCKETS = "/tmp/.X11-unix"

# A guest may choose a larger mode than the one that its environment names.
_LEAST_WIDTH, _LEAST_HEIGHT = 1600, 1200
_ANY_HOST = 0xFFFF
_TEMPORARY_BYTES = 1 << 22


@dataclass(frozen=True)
class XServer:
    child: Child
    connection: XConnection
    capture: Capture
    number: int
    authority: Path
    socket: Path


async def start_x_server(
    context: RunContext, size: Screen, recipe: Recipe, cleanup: contextlib.AsyncExitStack
) -> XServer:
    folder, sandbox = context.folder / "screen", context.sandbox
    sockets, authority, cookie = folder / "sockets", folder / "authority", secrets.token_bytes(16)
    folder.mkdir(0o700)
    sockets.mkdir()
    sockets.chmod(0o1777)
    # Without the sandbox, only the cookie keeps other sessions and users out.
    fields = b"".join(struct.pack(">H", len(f)) + f for f in (b"", b"", AUTHORISATION, cookie))
    authority.write_bytes(struct.pack(">H", _ANY_HOST) + fields)
    geometry = f"{max(size.width, _LEAST_WIDTH)}x{max(size.height, _LEAST_HEIGHT)}"
    depth = 16 if recipe.follows_screen_depth and size.colour_depth in (15, 16) else 24
    announcement = cleanup.enter_context(tempfile.TemporaryFile(dir=folder))  # noqa: SIM115
    descriptor = announcement.fileno()
    command: list[str | Path] = [
        XVNC.require(),
        *("-displayfd", str(descriptor), "-auth", "authority"),
        *("-nolisten", "tcp", "-noreset", "-s", "0"),
        *("-geometry", geometry, "-depth", str(depth), "-Log", "*:stderr:0"),
        *("+extension" if recipe.mit_shm else "-extension", "MIT-SHM"),
        *("+extension" if recipe.opengl else "-extension", "GLX"),
        # It insists on listening somewhere. Nobody connects.
        *("-rfbport", "-1", "-rfbunixpath", "rfb", "-SecurityTypes", "VncAuth"),
    ]
    with contextlib.ExitStack() as files:
        hardening, descriptors = None, [descriptor]
        if recipe.native:
            # Through MIT-SHM a guest could have it make a memfd, which no limit counts.
            program = await asyncio.to_thread(no_memfd_filter)
            descriptors.append(files.enter_context(filter_file(program)))
            hardening = Hardening(descriptors[-1], _TEMPORARY_BYTES)
        wrapped = sandbox.wrap(
            command, writable=[folder], relocated={X_SOCKETS: sockets}, hardening=hardening
        )
        child = await Child.start(wrapped, folder, context.janitor, descriptors=descriptors)
    cleanup.push_async_callback(child.kill)
    await wait_for(lambda: os.pread(descriptor, 16, 0).endswith(b"\n"), child)
    number = int(os.pread(descriptor, 16, 0))
    socket = (sockets if sandbox.enabled else Path(X_SOCKETS)) / f"X{number}"
    connection = await XConnection.connect(connect(socket, cleanup), cookie)
    cleanup.callback(connection.close)
    capture = Capture(connection)
    cleanup.callback(capture.close)
    return XServer(child, connection, capture, number, authority, socket)
