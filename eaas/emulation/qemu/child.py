"""QEMU as a sandboxed child process.

Both its monitor and its display are socket pairs, so there is no address that anything else
could connect to.
"""

import asyncio
import contextlib
import socket
from pathlib import Path

from eaas.emulation.priority import giving_way
from eaas.emulation.process import Child
from eaas.emulation.qemu.base import Qemu
from eaas.emulation.qemu.machine import TRANSLATION_CACHE_MB, monitor_arguments, uses_kvm

_EXIT_SECONDS = 2
_SECCOMP = "on,obsolete=deny,elevateprivileges=deny,spawn=deny,resourcecontrol=deny"


class QemuChild(Qemu):
    async def _launch(self, program: Path, machine_type: str, machine: list[str]) -> socket.socket:
        context, kvm = self.context, uses_kvm(self.view_path)
        ours, theirs = socket.socketpair()
        self._cleanup.callback(ours.close)
        with theirs:
            command = context.sandbox.wrap(
                [
                    program,
                    *("-S", "-nodefaults", "-no-user-config", "-display", "none"),
                    *("-accel", "kvm" if kvm else f"tcg,tb-size={TRANSLATION_CACHE_MB}"),
                    *machine,
                    *monitor_arguments(f"fd={theirs.fileno()}"),
                    *(("-sandbox", _SECCOMP) if context.sandbox.enabled else ()),
                ],
                readable=self._storage.originals,
                writable=[context.folder],
                devices=[Path("/dev/kvm")] if kvm else [],
            )
            self._child = await Child.start(
                command, context.folder, context.janitor, descriptors=[theirs.fileno()]
            )
        self._cleanup.push_async_callback(self._child.kill)
        await self._cleanup.enter_async_context(giving_way(self._child.pid))
        return ours

    async def _reap(self) -> str:
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(self._child.wait(), _EXIT_SECONDS)
        await self._child.kill()
        return f"{self._child.output}\n(exit status {await self._child.wait()})".strip()
