"""QEMU as a transient libvirt domain.

libvirt launches and owns the process. The machine is the same list of arguments as a child's,
and QEMU connects a second monitor to us, so everything after the launch is the same too.
"""

import asyncio
import contextlib
import os
import signal
import socket
import struct
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from lxml import etree
from lxml.builder import E, ElementMaker

from eaas.base.errors import Unavailable
from eaas.emulation.emulator import RunContext, ViewPath
from eaas.emulation.priority import giving_way
from eaas.emulation.qemu import hypervisor
from eaas.emulation.qemu.base import Qemu
from eaas.emulation.qemu.machine import TRANSLATION_CACHE_MB, monitor_arguments, uses_kvm
from eaas.emulation.qemu.sockets import listening, short_name

_MONITOR = "monitor"
_CONNECT_SECONDS = 20
_EXIT_SECONDS = 2
_ARCHITECTURES = {"i386": "i686", "ppc": "ppc"}
_QEMU_NAMESPACE = "http://libvirt.org/schemas/domain/qemu/1.0"


class QemuDomain(Qemu):
    def __init__(self, view_path: ViewPath, context: RunContext, uri: str) -> None:
        super().__init__(view_path, context)
        self._uri = uri
        self._name = ""
        self._process: int | None = None
        """A descriptor, which unlike a number never comes to mean another process."""

    def _socket_folder(self) -> Path:
        return self._cleanup.enter_context(short_name(self.context.folder))

    async def _launch(self, program: Path, machine_type: str, machine: list[str]) -> socket.socket:
        # libvirt may not yet have dropped the domain of a restore that failed.
        self._name = f"eaas-{os.urandom(6).hex()}"
        folder, loop = self.context.folder, asyncio.get_running_loop()
        arguments = [*machine, *monitor_arguments(f"path={self._socket_folder() / _MONITOR}")]
        xml = self._xml(program, machine_type, arguments)
        with listening(folder, _MONITOR) as listener:
            creating = loop.run_in_executor(None, hypervisor.create, self._uri, xml)
            self._cleanup.push_async_callback(self._destroy, creating)
            # A thread cannot be cancelled, so `_destroy` must get to see what it made.
            created = asyncio.shield(creating)
            accepting = asyncio.ensure_future(loop.sock_accept(listener))
            try:
                either: list[asyncio.Future[Any]] = [created, accepting]
                await asyncio.wait(either, return_when=asyncio.FIRST_COMPLETED)
                if created.done():
                    created.result()
                monitor, _ = await asyncio.wait_for(accepting, _CONNECT_SECONDS)
                self._cleanup.callback(monitor.close)
                pid = self._adopt(monitor)
                await created
                await self._cleanup.enter_async_context(giving_way(pid))
            finally:
                accepting.cancel()
                created.cancel()
        return monitor

    def _adopt(self, monitor: socket.socket) -> int:
        """The embedded driver dies with the server, and then only the janitor is left."""
        credentials = monitor.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
        pid: int = struct.unpack("3i", credentials)[0]
        with contextlib.suppress(ProcessLookupError):  # libvirt tells why it has gone
            self._process = os.pidfd_open(pid)
            group = os.getpgid(pid)
            self.context.janitor.watch(group)
            self._cleanup.callback(self.context.janitor.forget, group)
            self._cleanup.push_async_callback(self._kill)
        return pid

    async def _reap(self) -> str:
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._gone(), _EXIT_SECONDS)
        await self._kill()
        return f"QEMU has ended; its output is in libvirt's log, {self._name}.log"

    async def _kill(self) -> None:
        if self._process is not None:
            with contextlib.suppress(ProcessLookupError):
                signal.pidfd_send_signal(self._process, signal.SIGKILL)
            await self._gone()

    async def _gone(self) -> None:
        if self._process is not None:
            loop, gone, watched = asyncio.get_running_loop(), asyncio.Event(), os.dup(self._process)
            loop.add_reader(watched, gone.set)
            try:
                await gone.wait()
            finally:
                loop.remove_reader(watched)
                os.close(watched)

    async def _destroy(self, creating: asyncio.Future[None]) -> None:
        with contextlib.suppress(Unavailable):  # `start` has reported it
            await creating
            # Else we have killed QEMU, and libvirt drops the domain without our waiting seconds.
            if self._process is None:
                await asyncio.to_thread(hypervisor.destroy, self._uri, self._name)
        if self._process is not None:
            os.close(self._process)
            self._process = None

    def _xml(self, program: Path, board: str, arguments: list[str]) -> str:
        """A bare board, to which libvirt adds no device of its own."""
        machine, kvm = self.view_path.environment.machine, uses_kvm(self.view_path)
        qemu = ElementMaker(namespace=_QEMU_NAMESPACE, nsmap={"qemu": _QEMU_NAMESPACE})
        ours = ElementMaker(namespace=hypervisor.NAMESPACE, nsmap={"eaas": hypervisor.NAMESPACE})
        cache = E.tcg(E("tb-cache", str(TRANSLATION_CACHE_MB), unit="MiB"))
        domain = E.domain(
            E.name(self._name),
            E.metadata(ours.folder(str(self.context.folder))),
            E.memory(str(machine.memory_mb), unit="MiB"),
            E.os(E.type("hvm", arch=_ARCHITECTURES[machine.architecture], machine=board)),
            E.features(*([E.acpi()] if machine.acpi else []), *([] if kvm else [cache])),
            E.devices(
                E.emulator(str(program)),
                E.controller(type="usb", model="none"),
                E.memballoon(model="none"),
            ),
            qemu.commandline(*(qemu.arg(value=argument) for argument in arguments)),
            type="kvm" if kvm else "qemu",
        )
        if os.getuid() == 0 or urlsplit(self._uri).path == "/system":
            # A libvirt that is root would pick a user who cannot read the session's files.
            user = E.label(f"+{os.getuid()}:+{os.getgid()}")
            domain.append(E.seclabel(user, type="static", model="dac", relabel="no"))
        return etree.tostring(domain, encoding="unicode")
