"""The filter and the limits, with small Linux programs as guests. Every loop here is bounded."""

import asyncio
import contextlib
import errno
import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from eaas.base.errors import Unavailable
from eaas.base.sandbox import Overlay, Sandbox
from eaas.emulation.confinement import PROCESSES, Confinement, members
from eaas.emulation.janitor import Janitor
from eaas.emulation.process import Child
from tests.support import until

MEMORY_MB = 64
THREADS = 150
PRELUDE = (
    "import ctypes, mmap, os, socket, threading, time\nlibc = ctypes.CDLL(None, use_errno=True)\n"
)


def python(code):
    return ["/usr/bin/python3", "-uISc", PRELUDE + code]


@pytest.fixture
def confinement(monkeypatch):
    monkeypatch.setattr("eaas.emulation.confinement.THREADS", THREADS)
    return Confinement(Sandbox(True), MEMORY_MB)


@pytest.fixture
def janitor(tmp_path):
    with contextlib.closing(Janitor(tmp_path / "nothing")) as janitor:
        yield janitor


@pytest.fixture
async def start(confinement, janitor, tmp_path):
    async with contextlib.AsyncExitStack() as stack:

        async def start_(code, **mounts):
            guest = await confinement.start(python(code), tmp_path, janitor, **mounts)
            stack.push_async_callback(guest.kill)
            return guest

        yield start_


def test_nothing_starts_without_the_sandbox():
    with pytest.raises(Unavailable, match="never without the sandbox"):
        Confinement(Sandbox(False), MEMORY_MB)


@pytest.mark.parametrize(
    ("call", "error"),
    [
        ("libc.setsid()", errno.EPERM),
        ("libc.setpgid(0, 0)", errno.EPERM),
        ("libc.unshare(0x10000000)", errno.ENOSYS),
        (
            "libc.clone(libc._exit, ctypes.byref((ctypes.c_int * 999)(), 3968), 0x10000000, None)",
            errno.ENOSYS,
        ),
        ("libc.memfd_create(b'name', 0)", errno.ENOSYS),
        ("libc.shmget(0, 4096, 0o600)", errno.ENOSYS),
        ("libc.socket(socket.AF_PACKET, socket.SOCK_RAW, 0)", errno.ENOSYS),
        ("libc.creat(b'/file', 0o600)", errno.EROFS),
        ("libc.creat(b'/dev/file', 0o600)", errno.EROFS),
        ("libc.open(b'/proc/self/oom_score_adj', os.O_WRONLY)", errno.EROFS),
    ],
)
async def test_what_a_guest_is_refused(start, call, error):
    guest = await start(f"print({call}, ctypes.get_errno())")
    await guest.wait()
    assert guest.output == f"-1 {error}"


@pytest.mark.parametrize("folder", ["/tmp", "/dev/shm"])
async def test_temporary_folders_fill_up(start, folder):
    code = (
        f"os.posix_fallocate(os.open('{folder}/f', os.O_CREAT | os.O_RDWR), 0, {MEMORY_MB} << 20)"
    )
    guest = await start(code)
    await guest.wait()
    assert "No space left on device" in guest.output


FILL = f"block = b'x' * ({2 * MEMORY_MB} << 20)"
GREEDY = {
    "processes": (
        f"for _ in range({2 * PROCESSES}): os.posix_spawn('/bin/sleep', ['s', '99'], {{}})",
        "programs",
    ),
    "threads": (
        "threading.stack_size(1 << 16)\n"
        f"for _ in range({THREADS + 20}): threading.Thread(target=time.sleep, args=[99]).start()",
        "programs",
    ),
    "heap": (FILL, "memory"),
    "several heaps": (f"os.fork(); os.fork(); block = b'x' * ({MEMORY_MB // 2} << 20)", "memory"),
    "shared pages": (
        f"pages = mmap.mmap(-1, {2 * MEMORY_MB} << 20)\n"
        "while pages.tell() < len(pages): pages.write(bytes(4096))",
        "memory",
    ),
    "temporary files": (
        "for name in '/tmp/f', '/dev/shm/f':\n"
        f"    os.posix_fallocate(os.open(name, os.O_CREAT | os.O_RDWR), 0, {MEMORY_MB} << 19)",
        "memory",
    ),
    "heap of a second thread": (
        f"def fill():\n    time.sleep(0.1); {FILL}; time.sleep(99)\n"
        "threading.Thread(target=fill).start(); libc.pthread_exit(0)",
        "memory",
    ),
}


@pytest.mark.parametrize("what", GREEDY)
async def test_a_guest_past_a_limit_is_killed_whole(confinement, start, what):
    code, word = GREEDY[what]
    guest = await start(f"{code}\ntime.sleep(99)")
    await asyncio.wait_for(guest.wait(), 30)
    assert f"more {word} than a session may" in await asyncio.wait_for(confinement.exceeded(), 1)
    await until(lambda: not list(members({guest.pid})))


async def test_what_its_servers_take_counts(confinement, start, janitor, tmp_path):
    guest = await start("time.sleep(99)")
    server = await Child.start(python(f"{FILL}; time.sleep(99)"), tmp_path, janitor)
    assert "memory" in await asyncio.wait_for(confinement.exceeded(server), 30)
    assert await guest.wait() == -signal.SIGKILL
    assert not server.has_ended
    await server.kill()


async def test_a_modest_guest_runs_on_and_pauses_whole(confinement, start):
    guest = await start("os.fork() or libc.setsid(); print('here'); time.sleep(99)")
    await until(lambda: guest.output.count("here") == 2)
    tree = psutil.Process(guest.pid).children(recursive=True)
    guest.send_signal(signal.SIGSTOP)
    await until(lambda: all(process.status() == psutil.STATUS_STOPPED for process in tree))
    assert {os.getpgid(process.pid) for process in tree} == {guest.pid}
    assert Path(f"/proc/{tree[-1].pid}/oom_score_adj").read_text() == "1000\n"
    assert not confinement.breach


async def test_an_overlay_keeps_changes_apart(start, tmp_path):
    if not Sandbox(True).can_overlay(tmp_path):
        pytest.skip("no overlays here")
    overlay = Overlay(*(tmp_path / name for name in ("lower", "upper", "work", "target")))
    for folder in vars(overlay).values():
        folder.mkdir()
    (overlay.lower / "file").write_text("old")
    guest = await start(f"open('{overlay.target}/file', 'a').write(' new')", overlays=[overlay])
    assert await guest.wait() == 0, guest.output
    assert (overlay.lower / "file").read_text() == "old"
    assert (overlay.upper / "file").read_text() == "old new"


def test_a_guest_starts_in_a_container_whose_kernel_settings_are_read_only(tmp_path):
    program = (
        "import subprocess\n"
        "from eaas.base.sandbox import Hardening, Sandbox\n"
        "from eaas.emulation.seccomp import compiled_filter, filter_file\n"
        "with filter_file(compiled_filter()) as file:\n"
        "    command = Sandbox(True).wrap(['/bin/echo', 'ran'], hardening=Hardening(file, 4096))\n"
        "    subprocess.run(command, pass_fds=[file], check=True)\n"
    )
    container = 'mount -t proc proc "$0" && mount --bind -o ro /proc/sys /proc/sys && exec "$@"'
    command = ["unshare", "-rmpf", "--mount-proc", "sh", "-c", container, tmp_path]
    assert subprocess.check_output([*command, sys.executable, "-c", program]) == b"ran\n"
