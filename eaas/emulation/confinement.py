"""The walls and limits around an emulator that runs a guest's code natively.

Resource limits count one process's memory, and root's processes not at all, and a service is
seldom given control groups. So a watchdog holds the limits, and resource limits stand behind it.
"""

import asyncio
import contextlib
import os
import re
import signal
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from eaas.base.errors import Unavailable
from eaas.base.programs import debian_program
from eaas.base.sandbox import Hardening, Overlay, Sandbox, sandbox_problem
from eaas.base.settings import Settings
from eaas.emulation.janitor import Janitor
from eaas.emulation.process import Child
from eaas.emulation.seccomp import compiled_filter, filter_file

# Pages of programs and discs are left out: all sessions share them, and the kernel can drop them.
_KILOBYTES = re.compile(rb"^(?:RssAnon|RssShmem|VmSwap|VmPTE):\s+(\d+)", re.MULTILINE)
_THREADS = re.compile(rb"^Threads:\s+(\d+)", re.MULTILINE)
_INODE_BYTES = 1024


@dataclass(frozen=True)
class Consumption:
    threads: int
    memory: int


def members(groups: Collection[int]) -> Iterator[tuple[int, int]]:
    """Each process in one of the groups, with its group."""
    with os.scandir("/proc") as entries:
        for entry in entries:
            if entry.name.isdigit():
                try:
                    group = os.getpgid(pid := int(entry.name))
                except OSError:
                    continue
                if group in groups:
                    yield pid, group


def consumption(pid: int) -> Consumption:
    """Nothing, for a process that has gone."""
    try:
        status = Path(f"/proc/{pid}/status").read_bytes()
        threads = int(found[1]) if (found := _THREADS.search(status)) else 0
        kilobytes = _KILOBYTES.findall(status)
        if not kilobytes:
            # Once the first thread has ended, only the others tell.
            for thread in Path(f"/proc/{pid}/task").iterdir():
                if kilobytes := _KILOBYTES.findall((thread / "status").read_bytes()):
                    break
    except OSError:
        return Consumption(0, 0)
    return Consumption(threads, 1024 * sum(map(int, kilobytes)))


def temporary_files(sandboxed: Collection[int]) -> int:
    """The memory in /tmp and /dev/shm of the sandbox that these processes are in."""
    for pid in sandboxed:
        root = Path(f"/proc/{pid}/root")
        with contextlib.suppress(OSError):
            # Bubblewrap's own processes see the host's folders until it has made the sandbox.
            if os.statvfs(root).f_flag & os.ST_RDONLY and not root.samefile("/"):
                return sum(_used(os.statvfs(root / name)) for name in ("tmp", "dev/shm"))
    return 0


def _used(system: os.statvfs_result) -> int:
    contents = (system.f_blocks - system.f_bfree) * system.f_frsize
    return contents + (system.f_files - system.f_ffree) * _INODE_BYTES


PROCESSES = 64
THREADS = 512
# Stacks and heaps are reserved long before they are used.
RESERVED_MB = 2048
NEEDS_SANDBOX = "It runs a work's own code on this machine, and so never without the sandbox."

_PRLIMIT = debian_program("prlimit", "util-linux")
_CHOOM = debian_program("choom", "util-linux")
_WATCH_SECONDS = 0.2
_MB = 2**20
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
    def __init__(self, sandbox: Sandbox, memory_mb: int, reserved_mb: int = RESERVED_MB) -> None:
        if not sandbox.enabled:
            raise Unavailable(f"This environment cannot start. {NEEDS_SANDBOX}")
        self._sandbox = sandbox
        self._memory, self._reserved = memory_mb * _MB, reserved_mb * _MB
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
        with filter_file(program) as descriptor:
            wrapped = await asyncio.to_thread(
                self._sandbox.wrap,
                [*self._resource_limits(), *command],
                readable=[*self._sandbox.unseen(Path(command[0])), *readable],
                writable=writable,
                relocated=relocated,
                overlays=overlays,
                hardening=Hardening(descriptor, temporary_bytes=self._memory // 2),
            )
            # Should the machine run out of memory all the same, the kernel kills guests first.
            guest = await Child.start(
                [str(_CHOOM.require()), "--adjust", "1000", "--", *wrapped],
                folder,
                janitor,
                descriptors=[descriptor],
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
        data = 2 * self._memory + self._reserved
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
        groups: dict[int, list[int]] = {group: [] for group in (guest, *others)}
        threads = memory = 0
        for pid, group in members(groups):
            taken = consumption(pid)
            memory += taken.memory
            groups[group].append(pid)
            if group == guest:
                threads += taken.threads
            if len(groups[guest]) > PROCESSES or threads > THREADS:
                return _TOO_MANY
        memory += sum(map(temporary_files, groups.values()))
        return _TOO_LARGE if memory > self._memory else None
