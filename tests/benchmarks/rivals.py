"""The product and the peer, each showing a disc at a URL."""

import asyncio
import contextlib
import shlex
import socket
import subprocess

from tests.support import until

MACHINE = shlex.split(
    "qemu-system-i386 -nodefaults -display none -machine pc-i440fx-7.2,vmport=on,"
    "pcspk-audiodev=sound -accel tcg,tb-size=64 -cpu pentium3 -m 128 -device VGA "
    "-audiodev none,id=sound -device sb16,audiodev=sound -device adlib,audiodev=sound"
)


@contextlib.contextmanager
def running(*command, **options):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(list(map(str, command)), **quiet, **options) as process:
        try:
            yield process
        finally:
            process.terminate()


@contextlib.asynccontextmanager
async def product(site, disc, *options):
    (artifact,) = site.command.json("ingest", disc, "--publish", *options)
    yield site.url, f"/embed/{artifact['id']}?autoplay=1"


@contextlib.asynccontextmanager
async def novnc(disc):
    """Debian's noVNC and websockify on QEMU's VNC server, all at their defaults."""
    with socket.create_server(("127.0.0.1", 0)) as unused:
        port = unused.getsockname()[1]
    display = disc.with_suffix(".vnc")
    websockify = ["websockify", "--web=/usr/share/novnc", f"--unix-target={display}"]

    def listening():
        with socket.socket() as trial:
            return display.exists() and trial.connect_ex(("127.0.0.1", port)) == 0

    with (
        running(*MACHINE, "-cdrom", disc, "-vnc", f"unix:{display}"),
        running(*websockify, f"127.0.0.1:{port}"),
    ):
        await until(listening)
        await asyncio.sleep(1)
        yield f"http://127.0.0.1:{port}", "/vnc_lite.html"
