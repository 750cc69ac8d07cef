"""Worker processes, replaced when a file crashes or hangs one."""

from collections.abc import Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from eaas.base.errors import Unavailable
from eaas.base.sandbox import Sandbox
from eaas.base.text import printable
from eaas.base.worker import Crashed, NotStarted, SandboxedWorker, python_command
from eaas.media.characterise.job import Job
from eaas.media.findings import Facts

MODULE = "eaas.media.characterise.child"
SECONDS_PER_FILE = 30.0
MEMORY = 768 * 2**20
# pygfried is in Go, which is both quicker and smaller on one thread when given one file at a time.
_VARIABLES = {"GOMAXPROCS": "1", "GOGC": "50", "MALLOC_ARENA_MAX": "2"}


class Request(NamedTuple):
    job: Job
    sha256: str
    """Computed outside the worker, so that it survives whatever happens there."""


class Worker:
    """A process that sees only `folder`, started on first use, and the thread that serves it."""

    def __init__(self, folder: Path, sandbox: Sandbox) -> None:
        command = python_command(MODULE, sandbox, memory=MEMORY, readable=[folder])
        self._process = SandboxedWorker(command, _VARIABLES, self._check)
        self._thread = ThreadPoolExecutor(1, thread_name_prefix="characterise")
        self._closed = False

    def submit(self, requests: Sequence[Request]) -> Future[list[Facts]]:
        return self._thread.submit(self._examine, requests)

    def close(self) -> None:
        self._closed = True
        self._thread.shutdown(cancel_futures=True)
        self._process.stop()

    def _examine(self, requests: Sequence[Request]) -> list[Facts]:
        found: list[Facts] = []
        while remaining := requests[len(found) :]:
            try:
                self._process.send([job for job, _ in remaining])
                for _, sha256 in remaining:
                    answer = self._process.receive(SECONDS_PER_FILE)
                    found.append(Facts.model_validate({**answer, "sha256": sha256}))
            except NotStarted as error:
                cause = printable(str(error))
                raise Unavailable(
                    f"The program that reads files could not start: {cause}"
                ) from None
            except (TimeoutError, Crashed, ValueError) as error:
                self._process.stop()
                problem = (
                    f"Reading it took more than {SECONDS_PER_FILE:g} seconds."
                    if isinstance(error, TimeoutError)
                    else "Its reader crashed or ran out of memory."
                )
                found.append(Facts(sha256=requests[len(found)].sha256, problem=problem))
        return found

    def _check(self) -> None:
        if self._closed:
            raise Unavailable("Characterisation was stopped.")
