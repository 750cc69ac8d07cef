"""The real relay and stack. test_uplink.py runs this file in namespaces with no route out."""

import asyncio
import contextlib
import dataclasses
import select
import shutil
import socket
import struct
from pathlib import Path

import psutil
import pytest

from eaas.base.errors import Unavailable
from eaas.base.sandbox import Sandbox
from eaas.base.settings import Settings
from eaas.emulation.emulator import EmulatorFailed, RunContext
from eaas.emulation.janitor import Janitor
from eaas.emulation.network import uplink
from eaas.emulation.process import Child
from tests.emulation.network import world as at
from tests.emulation.network.frames import ACK, GUEST, PUSH, SYN, arp, dhcp_discover, tcp, udp
from tests.support import processes_in, until

PATIENCE = 60


@pytest.fixture(scope="module", autouse=True)
def world(tmp_path_factory):
    return at.World(tmp_path_factory.mktemp("world"))


@pytest.fixture
def context(tmp_path):
    folder = tmp_path / ("longer than the path of a socket, é " * 3)
    folder.mkdir()
    janitor = Janitor(tmp_path / "swept")
    yield RunContext(folder, Sandbox(enabled=True), janitor, Settings())
    janitor.close()
    assert not processes_in(folder)
    assert not list(folder.iterdir())


@pytest.fixture
def listen(world):
    with contextlib.ExitStack() as opened:

        def listen(address, port, kind=socket.SOCK_DGRAM, on_host=False):
            with contextlib.nullcontext() if on_host else world.beyond():
                listener = opened.enter_context(socket.socket(type=kind))
            listener.settimeout(PATIENCE)
            listener.bind((address, port))
            if kind == socket.SOCK_STREAM:
                listener.listen()
            return listener

        yield listen


class Guest:
    def __init__(self, link):
        self.link = link
        link.settimeout(PATIENCE)
        self._stream = link.makefile("rb")
        self.send(arp("10.0.2.2"))
        assert self.receive()[20:22] == b"\0\2"

    def send(self, *frames):
        self.link.sendall(b"".join(len(frame).to_bytes(4) + frame for frame in frames))

    def receive(self):
        return self._stream.read(int.from_bytes(self._stream.read(4)))

    def payload(self):
        frame = self.receive()
        return frame[42 : 34 + int.from_bytes(frame[38:40])]

    def exchange(self, listener, address=None):
        """A datagram and its answer, by which time all that was sent earlier has been handled."""
        own, port = listener.getsockname()
        self.send(udp(address or own, port, b"question", source_port=4001))
        data, sender = listener.recvfrom(100)
        listener.sendto(b"answer", sender)
        assert (data, self.payload()) == (b"question", b"answer")
        return sender


@pytest.mark.parametrize("sandboxed", [True, False])
async def test_dhcp_dns_udp_and_tcp(context, listen, sandboxed):
    async with uplink(dataclasses.replace(context, sandbox=Sandbox(sandboxed))) as link:
        assert not list(context.folder.iterdir())
        guest = Guest(link)
        guest.send(dhcp_discover())
        assert guest.payload()[16:20] == socket.inet_aton(GUEST)
        guest.exchange(listen(at.RESOLVER, 53, on_host=True), "10.0.2.3")
        guest.exchange(listen(at.PUBLIC, 7))

        server = listen(at.PUBLIC, 0, socket.SOCK_STREAM)
        port = server.getsockname()[1]
        guest.send(tcp(at.PUBLIC, port))
        sequence, flags = struct.unpack_from("!I5xB", guest.receive(), 38)
        assert flags == SYN | ACK
        guest.send(tcp(at.PUBLIC, port, ACK | PUSH, 1, sequence + 1, b"GET /"))
        connection, _ = server.accept()
        assert connection.recv(100) == b"GET /"
        connection.send(b"a page")
        assert any(b"a page" in guest.receive() for _ in range(5))
    with connection:
        assert connection.recv(100) == b""


async def test_the_host_and_its_networks_are_out_of_reach(context, listen):
    beyond = (at.PRIVATE, at.ROUTER, at.NEIGHBOUR, at.ON_LINK, at.PUBLISHED)
    kinds = (socket.SOCK_DGRAM, socket.SOCK_STREAM)
    listeners = [listen(address, 80, kind) for address in beyond for kind in kinds]
    own = (at.HOST, "127.0.0.1", at.RESOLVER)
    listeners += [listen(address, 80, kind, on_host=True) for address in own for kind in kinds]
    public = listen(at.PUBLIC, 7)
    settings = Settings(public_url=f"https://{at.PUBLISHED}")
    async with uplink(dataclasses.replace(context, settings=settings)) as link:
        guest = Guest(link)
        for address in (*beyond, *own, "10.0.2.2", "10.0.2.3"):
            guest.send(udp(address, 80), tcp(address, 80))
        sender = guest.exchange(public)
        assert select.select(listeners, [], [], 0)[0] == []

        # The host does reach them, so it was the firewall that kept them quiet.
        for listener in listeners:
            with socket.socket(type=listener.type) as direct:
                direct.connect(listener.getsockname())
                direct.send(b"direct")
            assert select.select([listener], [], [], PATIENCE)[0]

        for stranger in (listen(at.PRIVATE, 7), listen(at.PUBLIC, 8)):
            stranger.sendto(b"unasked", sender)
        guest.exchange(public)

        guest.exchange(listen(at.LATER_OURS, 7))
        at.configure(f"address add {at.LATER_OURS}/32 dev lo")
        ours = listen(at.LATER_OURS, 7, on_host=True)
        guest.send(udp(at.LATER_OURS, 7))
        guest.exchange(public)
        assert select.select([ours], [], [], 0)[0] == []


@pytest.mark.parametrize("cause", ["slirp4netns", "python", "nonsense"])
async def test_when_one_part_fails_the_link_goes_down(context, cause, caplog):
    async with uplink(context) as link:
        guest = Guest(link)
        if cause == "nonsense":
            link.sendall(b"\xff" * 4)
        else:
            sandboxes = [child for child in psutil.Process().children() if child.name() == "bwrap"]
            parts = [part for sandbox in sandboxes for part in sandbox.children(recursive=True)]
            next(part for part in parts if part.name().startswith(cause)).kill()
        assert guest.receive() == b""
        await until(lambda: "lost its network" in caplog.text)
        await until(lambda: not processes_in(context.folder))


async def test_a_stack_that_is_missing_or_broken_is_reported(context, tmp_path, monkeypatch):
    (tmp_path / "bwrap").symlink_to(shutil.which("bwrap"))
    (tmp_path / "prlimit").symlink_to(shutil.which("prlimit"))
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(Unavailable, match="apt install slirp4netns"):
        await contextlib.AsyncExitStack().enter_async_context(uplink(context))
    (tmp_path / "slirp4netns").write_text("#!/bin/sh\necho unrecognized option; exit 1\n")
    (tmp_path / "slirp4netns").chmod(0o755)
    with pytest.raises(EmulatorFailed) as failure:
        await contextlib.AsyncExitStack().enter_async_context(uplink(context))
    assert "unrecognized option" in failure.value.output


async def test_a_real_guest_fetches_a_page(context, listen):
    """iPXE, a network card's firmware, is the guest."""
    script = f"ifconf -c dhcp && imgfetch http://{at.PUBLIC}:8080/art && imgstat && shell"
    guest = Path("/usr/lib/ipxe/ipxe.lkrn").resolve()
    server = listen(at.PUBLIC, 8080, socket.SOCK_STREAM)
    keys, console = socket.socketpair()
    async with uplink(context) as link:
        command = [
            *(shutil.which("qemu-system-i386"), "-nodefaults", "-nographic"),
            *("-kernel", guest, "-append", script),
            *("-netdev", f"socket,id=n,fd={link.fileno()}", "-device", "pcnet,netdev=n"),
            *("-chardev", f"socket,id=c,fd={console.fileno()}", "-serial", "chardev:c"),
        ]
        qemu = await Child.start(
            context.sandbox.wrap(command, readable=[guest]),
            context.folder,
            context.janitor,
            descriptors=[link.fileno(), console.fileno()],
        )
        screen, keyboard = await asyncio.open_connection(sock=keys)
        try:
            async with asyncio.timeout(PATIENCE):
                connection, _ = await asyncio.to_thread(server.accept)
                with connection:
                    assert connection.recv(1000).startswith(b"GET /art ")
                    connection.sendall(b"HTTP/1.0 200 OK\r\nContent-Length: 200000\r\n\r\n")
                    connection.sendall(bytes(200_000))
                    assert b"200000 bytes" in await screen.readuntil(b"iPXE>")
        finally:
            await qemu.kill()
            keyboard.close()
            console.close()
