"""What process groups take of the machine, read from /proc."""

import contextlib
import os
import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from pathlib import Path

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
