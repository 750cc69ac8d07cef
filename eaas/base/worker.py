"""Running one of our own modules in the sandbox, for libraries that a file may crash or hang."""

import contextlib
import json
import os
import select
import site
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from eaas.base.processes import signal_group
from eaas.base.sandbox import Sandbox, clean_environment

_PACKAGE = Path(__file__).parents[1]
_START_SECONDS = 60
_LONGEST_ANSWER = 2**20
_CHECK_MILLISECONDS = 100

# The limit is on data, not on address space, of which Go and FFmpeg reserve gigabytes unused.
# prctl(PR_SET_PDEATHSIG, SIGKILL) does what bubblewrap does, for when that is turned off.
_BOOTSTRAP = """\
import ctypes, resource, runpy, sys
ctypes.CDLL(None).prctl(1, 9)
_, folders, memory, *sys.argv = sys.argv
resource.setrlimit(resource.RLIMIT_DATA, (int(memory), int(memory)))
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
sys.path[:0] = [folder for folder in folders.split(":") if folder not in sys.path]
runpy.run_module(sys.argv[0], run_name="__main__", alter_sys=True)
"""


def python_command(
    module: str,
    sandbox: Sandbox,
    *,
    memory: int,
    arguments: Sequence[str | Path] = (),
    readable: Iterable[Path] = (),
    writable: Iterable[Path] = (),
) -> list[str]:
    """The command line that runs `module` as `python -m` would, within `memory` bytes.

    Linux kills the child when the *thread* that started it ends, so start it from one that lasts.
    """
    user_site = [Path(folder) for folder in sys.path if folder == site.USER_SITE]
    folders = os.pathsep.join(map(str, [_PACKAGE.parent, *user_site]))
    software = dict.fromkeys([Path(sys.base_prefix), Path(sys.prefix), *user_site, _PACKAGE])
    return sandbox.wrap(
        [sys.executable, "-I", "-c", _BOOTSTRAP, folders, str(memory), module, *arguments],
        readable=[*software, *readable],
        writable=writable,
    )


class NotStarted(Exception):
    """Its text is the process's last words."""


class Crashed(Exception):
    """The process ended, ran out of memory or gave something that is no answer."""


class SandboxedWorker:
    """A process that runs `worker_loop.serve`, started on first use and again after a failure.

    It blocks, and is for one thread, which must outlast it. While that waits, `check` is called
    now and then, and may raise to give up.
    """

    def __init__(
        self, command: Sequence[str], variables: Mapping[str, str], check: Callable[[], None]
    ) -> None:
        self._command, self._variables, self._check = command, variables, check
        self._process: subprocess.Popen[bytes] | None = None
        self._received = b""

    def send(self, requests: Sequence[object]) -> None:
        """Each gets one answer, in order. A failure drops those that are still unanswered."""
        with self._stopping_on_failure():
            if self._process is None or self._process.poll() is not None:
                self._start()
            assert self._process
            assert self._process.stdin
            self._process.stdin.write(json.dumps(requests).encode() + b"\n")
            self._process.stdin.flush()

    def receive(self, seconds: float) -> dict[str, Any]:
        """Raises TimeoutError or Crashed."""
        with self._stopping_on_failure():
            return dict(json.loads(self._next_line(seconds)))

    def stop(self) -> None:
        process, self._process, self._received = self._process, None, b""
        if process:
            # Leaving the block closes the pipes and waits. The group includes its own children.
            with contextlib.suppress(BrokenPipeError), process:
                if process.returncode is None:
                    signal_group(process.pid)

    @contextlib.contextmanager
    def _stopping_on_failure(self) -> Iterator[None]:
        try:
            yield
        except BaseException as error:
            self.stop()
            if isinstance(error, BrokenPipeError | EOFError | ValueError | TypeError):
                raise Crashed from error
            raise

    def _start(self) -> None:
        self.stop()
        self._check()
        self._process = subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=os.sep,
            env=clean_environment(Path(os.sep), self._variables),
            start_new_session=True,
        )
        said = b""
        try:
            while (line := self._next_line(_START_SECONDS)) != b"ready":
                said = line
        except (EOFError, TimeoutError):
            raise NotStarted(said.decode(errors="replace") or "no answer") from None

    def _next_line(self, seconds: float) -> bytes:
        assert self._process
        assert self._process.stdout
        pipe, deadline = self._process.stdout, time.monotonic() + seconds
        waiting = select.poll()
        waiting.register(pipe, select.POLLIN)
        while b"\n" not in self._received:
            self._check()
            if (left := deadline - time.monotonic()) <= 0:
                raise TimeoutError
            if waiting.poll(min(left * 1000, _CHECK_MILLISECONDS)):
                more = os.read(pipe.fileno(), 2**16)
                if not more or len(self._received) > _LONGEST_ANSWER:
                    raise EOFError
                self._received += more
        line, _, self._received = self._received.partition(b"\n")
        return line
