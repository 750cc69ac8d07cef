"""The walls and limits around an emulator that runs a guest's code natively.

Resource limits count one process's memory, and root's processes not at all, and a service is
seldom given control groups. So a watchdog holds the limits, and resource limits stand behind it.
"""

import asyncio
import os
import signal
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from eaas.base.errors import Unavailable
from eaas.base.programs import debian_program
from eaas.base.sandbox import Hardening, Overlay, Sandbox, sandbox_problem
from eaas.base.settings import Settings
from eaas.emulation.consumption import consumption, members, temporary_files
from eaas.emulation.janitor import Janitor
from eaas.emulation.process import Child
from eaas.emulation.seccomp import compiled_filter

PROCESSES = 64
THREADS = 512
NEEDS_SANDBOX = "It runs a work's own code on this machine, and so never without the sandbox."

_PRLIMIT = debian_program("prlimit", "util-linux")
_CHOOM = debian_program("choom", "util-linux")
_WATCH_SECONDS = 0.2
_MB = 2**20
# Stacks and heaps are reserved long before they are used.
_RESERVED_BYTES = 2048 * _MB
_TOO_MANY = "The work started more programs than a session may run, so it was stopped."
_TOO_LARGE = "The work took more memory than a session may have, so it was stopped."


def confinement_problem(settings: Settings) -> str | None:
    """Why no native guest can start here and what to do, or None where one can."""
    if settings.sandbox == "off":
        return "the settings say `sandbox: off`"
    try:
        compiled_filter()
    except Unavailable as error:
        return str(error)
    return sandbox_problem()


class Confinement:
    def __init__(self, sandbox: Sandbox, memory_mb: int) -> None:
        if not sandbox.enabled:
            raise Unavailable(f"This environment cannot start. {NEEDS_SANDBOX}")
        self._sandbox = sandbox
        self._memory = memory_mb * _MB
        self._others: set[Child] = set()
        self._watchdogs: set[asyncio.Task[None]] = set()
        self._passed = asyncio.Event()
        self.breach = ""
        """What `exceeded` returns. It is set before the guest is killed."""

    async def start(
        self,
        command: Sequence[str | Path],
        folder: Path,
        janitor: Janitor,
        *,
        variables: Mapping[str, str] | None = None,
        readable: Iterable[Path] = (),
        writable: Iterable[Path] = (),
        relocated: Mapping[str, Path] | None = None,
        overlays: Iterable[Overlay] = (),
    ) -> Child:
        """Start a guest, which is held to the limits from now until it ends."""
        program = await asyncio.to_thread(compiled_filter)
        with os.fdopen(os.memfd_create("seccomp"), "wb", buffering=0) as file:
            file.write(program)
            file.seek(0)
            wrapped = await asyncio.to_thread(
                self._sandbox.wrap,
                [*self._resource_limits(), *command],
                readable=[*self._sandbox.unseen(Path(command[0])), *readable],
                writable=writable,
                relocated=relocated,
                overlays=overlays,
                hardening=Hardening(file.fileno(), temporary_bytes=self._memory // 2),
            )
            # Should the machine run out of memory all the same, the kernel kills guests first.
            guest = await Child.start(
                [str(_CHOOM.require()), "--adjust", "1000", "--", *wrapped],
                folder,
                janitor,
                descriptors=[file.fileno()],
                variables=variables,
            )
        watchdog = asyncio.create_task(self._watch(guest))
        self._watchdogs.add(watchdog)
        watchdog.add_done_callback(self._watchdogs.discard)
        return guest

    async def exceeded(self, *children: Child) -> str:
        """A message for the visitor, once the guest has been killed for passing a limit.

        What `children` take counts too, since a guest can have its X server allocate for it.
        """
        self._others.update(children)
        await self._passed.wait()
        return self.breach

    def _resource_limits(self) -> list[str | Path]:
        """Set inside the user namespace, where the count of processes is the sandbox's own."""
        data = 2 * self._memory + _RESERVED_BYTES
        return [_PRLIMIT.require(), f"--nproc={2 * THREADS}", f"--data={data}", "--core=0", "--"]

    async def _watch(self, guest: Child) -> None:
        while not guest.has_ended:
            others = {child.pid for child in self._others if not child.has_ended}
            if breach := await asyncio.to_thread(self._find_breach, guest.pid, others):
                self.breach = breach
                self._passed.set()
                guest.send_signal(signal.SIGKILL)
                return
            await asyncio.sleep(_WATCH_SECONDS)

    def _find_breach(self, guest: int, others: set[int]) -> str | None:
        own: list[int] = []
        threads = memory = 0
        for pid, group in members({guest, *others}):
            taken = consumption(pid)
            memory += taken.memory
            if group == guest:
                own.append(pid)
                threads += taken.threads
            if len(own) > PROCESSES or threads > THREADS:
                return _TOO_MANY
        return _TOO_LARGE if memory + temporary_files(own) > self._memory else None
