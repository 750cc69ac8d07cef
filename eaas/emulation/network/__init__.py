"""A guest's way to the internet: emulator, then our filtering relay, then slirp4netns."""

from __future__ import annotations

import asyncio
import contextlib
import logging
import os
import socket
import tempfile
from collections.abc import AsyncIterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from eaas.base.programs import Program, debian_program
from eaas.base.worker import python_command
from eaas.emulation.network.addresses import GUEST_NETWORK
from eaas.emulation.network.host import routing_sockets
from eaas.emulation.process import Child

# The relay loads this module too, and has no room for the picture libraries of that one.
if TYPE_CHECKING:
    from eaas.emulation.emulator import EmulatorFailed, RunContext

_SLIRP = debian_program("slirp4netns", "slirp4netns")
_PRLIMIT = debian_program("prlimit", "util-linux")
_RESOLVERS = Path("/etc/resolv.conf")
_SOCKET = "stack"
_START_SECONDS = 60
_RELAY_MEMORY = 256 * 2**20
_MAX_SOCKETS = 512

_log = logging.getLogger(__name__)


def uplink_programs() -> list[Program]:
    return [_SLIRP, _PRLIMIT]


@contextlib.asynccontextmanager
async def uplink(context: RunContext) -> AsyncIterator[socket.socket]:
    """A socket for QEMU's `-netdev socket,fd=`. Enter before the emulator starts.

    Raises Unavailable. The caller may close the socket once it has handed it on.
    """
    async with contextlib.AsyncExitStack() as cleanup:
        try:
            async with asyncio.timeout(_START_SECONDS):
                guest = await _start(context, cleanup)
        except OSError as error:
            raise _failure(repr(error)) from error
        yield guest


async def _start(context: RunContext, cleanup: contextlib.AsyncExitStack) -> socket.socket:
    refused = await _published_addresses(context.settings.public_url)
    with contextlib.ExitStack() as handed_over:
        # The folder goes before the emulator starts, which so has no way round the relay.
        folder = Path(handed_over.enter_context(tempfile.TemporaryDirectory(dir=context.folder)))
        slirp = await Child.start(_slirp_command(context, folder), folder, context.janitor)
        cleanup.push_async_callback(slirp.kill)
        stack = handed_over.enter_context(socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET))
        await _connect(stack, folder, slirp)
        guest, relayed = socket.socketpair()
        cleanup.enter_context(guest)
        sockets = [handed_over.enter_context(relayed), stack]
        sockets += handed_over.enter_context(routing_sockets())
        relay = await _start_relay(context, sockets, refused, cleanup)
    cleanup.callback(asyncio.create_task(_end_together(slirp, relay)).cancel)
    return guest


async def _published_addresses(public_url: str | None) -> list[str]:
    """Behind NAT or a proxy, the host's public address is on none of its interfaces."""
    if not public_url:
        return []
    name = urlsplit(public_url).hostname
    try:
        found = await asyncio.get_running_loop().getaddrinfo(name, None)
    except socket.gaierror as error:
        cause = f"{name}, of public_url, cannot be kept from the guest: {error.strerror}"
        raise _failure(cause) from error
    return sorted({str(place[0]) for family, *_, place in found if family == socket.AF_INET})


def _slirp_command(context: RunContext, folder: Path) -> list[str]:
    command = context.sandbox.wrap(
        [
            *(_PRLIMIT.require(), f"--nofile={_MAX_SOCKETS}", "--core=0"),
            *(_SLIRP.require(), "--target-type=bess", f"--cidr={GUEST_NETWORK}"),
            *("--disable-host-loopback", "--enable-seccomp", _SOCKET),
        ],
        readable=[path for path in (_RESOLVERS, _SLIRP.require()) if path.exists()],
        writable=[folder],
    )
    if context.sandbox.enabled:
        command.insert(command.index("--"), "--share-net")
    return command


async def _connect(stack: socket.socket, folder: Path, slirp: Child) -> None:
    # A socket's path may have only 107 bytes, so it is named through its folder's descriptor.
    descriptor = os.open(folder, os.O_PATH)
    ended = asyncio.create_task(slirp.wait())
    try:
        while stack.connect_ex(f"/proc/self/fd/{descriptor}/{_SOCKET}"):
            await asyncio.wait([ended], timeout=0.01)
            if ended.done():
                raise _failure(slirp.output)
    finally:
        ended.cancel()
        os.close(descriptor)


async def _start_relay(
    context: RunContext,
    sockets: Sequence[socket.socket],
    refused: Sequence[str],
    cleanup: contextlib.AsyncExitStack,
) -> Child:
    ready, theirs = socket.socketpair()
    with ready:
        with theirs:
            descriptors = [each.fileno() for each in (*sockets, theirs)]
            command = python_command(
                f"{__name__}.relay",
                context.sandbox,
                memory=_RELAY_MEMORY,
                arguments=[*map(str, descriptors), *refused],
            )
            relay = await Child.start(
                command, context.folder, context.janitor, descriptors=descriptors
            )
            cleanup.push_async_callback(relay.kill)
        ready.setblocking(False)
        if not await asyncio.get_running_loop().sock_recv(ready, 1):
            await relay.wait()
            raise _failure(relay.output)
    return relay


async def _end_together(slirp: Child, relay: Child) -> None:
    """The relay ends with either of its neighbours, and then no connection may stay open."""
    if await relay.wait():
        _log.warning("A guest lost its network: %s\n%s", relay.output, slirp.output)
    await slirp.kill()


def _failure(output: str) -> EmulatorFailed:
    from eaas.emulation.emulator import EmulatorFailed

    return EmulatorFailed("The guest's network could not start.", output)
