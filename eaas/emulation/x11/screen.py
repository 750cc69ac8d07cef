"""A private X server."""

import contextlib
import os
import secrets
import struct
import tempfile
from dataclasses import dataclass
from pathlib import Path

from eaas.base.programs import Program, debian_program
from eaas.emulation.emulator import RunContext
from eaas.emulation.environment import Screen
from eaas.emulation.process import Child
from eaas.emulation.rfb import RfbDisplay
from eaas.emulation.x11.connection import AUTHORISATION, XConnection
from eaas.emulation.x11.helpers import connect, wait_for

XVNC = Program("Xtigervnc", debian_program("", "tigervnc-standalone-server").advice, "-version")
X_SOCKETS = "/tmp/.X11-unix"

# A guest may choose a larger mode than the one that its environment names.
_LEAST_WIDTH, _LEAST_HEIGHT = 1600, 1200
_ANY_HOST = 0xFFFF


@dataclass(frozen=True)
class XServer:
    child: Child
    connection: XConnection
    screen: RfbDisplay
    number: int
    authority: Path
    socket: Path


async def start_x_server(
    context: RunContext,
    size: Screen,
    cleanup: contextlib.AsyncExitStack,
    *,
    opengl: bool,
    depth: int = 24,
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
    announcement = cleanup.enter_context(tempfile.TemporaryFile(dir=folder))  # noqa: SIM115
    descriptor = announcement.fileno()
    command: list[str | Path] = [
        XVNC.require(),
        *("-displayfd", str(descriptor), "-auth", "authority"),
        *("-nolisten", "tcp", "-noreset", "-s", "0"),
        *("-geometry", geometry, "-depth", str(depth), "-Log", "*:stderr:0"),
        # Memory cannot be shared between sandboxes.
        *("-extension", "MIT-SHM", "+extension" if opengl else "-extension", "GLX"),
        *("-rfbport", "-1", "-rfbunixpath", "rfb", "-SecurityTypes", "None"),
        *("-SendCutText=0", "-AcceptCutText=0"),
        # Xvnc holds a change for half a frame. This makes that 2 ms, in which a frame is drawn.
        "-FrameRate=250",
    ]
    wrapped = sandbox.wrap(command, writable=[folder], relocated={X_SOCKETS: sockets})
    child = await Child.start(wrapped, folder, context.janitor, descriptors=[descriptor])
    cleanup.push_async_callback(child.kill)
    await wait_for(lambda: os.pread(descriptor, 16, 0).endswith(b"\n"), child)
    number = int(os.pread(descriptor, 16, 0))
    socket = (sockets if sandbox.enabled else Path(X_SOCKETS)) / f"X{number}"
    connection = await XConnection.connect(connect(socket, cleanup), cookie)
    cleanup.callback(connection.close)
    screen = await RfbDisplay.connect(connect(folder / "rfb", cleanup))
    cleanup.callback(screen.close)
    return XServer(child, connection, screen, number, authority, socket)
