"""A sandboxed process for the tools, kept between files and replaced when one breaks it."""

import contextlib
import os
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

from eaas.base.sandbox import Sandbox
from eaas.base.scratch import scratch_folder
from eaas.base.text import human_size
from eaas.base.worker import Crashed, NotStarted, SandboxedWorker, python_command
from eaas.conversion.protocol import Absent, BadCopy, Failed

MEMORY = 2 * 10**9
_CONFIGURATION = (Path("/etc/ImageMagick-6"), Path("/etc/ImageMagick-7"))
# There is a worker for each core already, and every thread's stack counts against the memory.
_VARIABLES = {
    "OPENBLAS_NUM_THREADS": "1",
    "MAGICK_THREAD_LIMIT": "1",
    "GOMAXPROCS": "1",
    "MALLOC_ARENA_MAX": "2",
}


class Abandoned(Exception):
    """Nobody waits for the result any more."""


class Worker:
    """For one thread, which must outlast it.

    The process reads `inbox`, which only we write, and writes `outbox`, which we do not trust.
    """

    def __init__(self, sandbox: Sandbox, scratch: Path) -> None:
        self.abandoned: Callable[[], bool] = bool
        self._sandbox = sandbox
        self._scratch = scratch
        self._stack = contextlib.ExitStack()
        self._folder: Path | None = None
        self._process: SandboxedWorker | None = None

    @property
    def inbox(self) -> Path:
        return self._home() / "in"

    @property
    def outbox(self) -> Path:
        return self._home() / "out"

    def ask(self, request: dict[str, Any], seconds: float) -> dict[str, Any]:
        process = self._process = self._process or self._new_process()
        try:
            process.send([request])
            answer = process.receive(seconds)
        except NotStarted as error:
            raise Absent(f"the worker could not start: {error}") from None
        except TimeoutError as error:
            raise Failed(f"it took more than the limit of {seconds:g} seconds") from error
        except Crashed as error:
            limit = human_size(MEMORY)
            raise Failed(f"the tool crashed, or needed more than {limit} of memory") from error
        if "failed" in answer:
            kind = Absent if answer.get("absent") else BadCopy if answer.get("bad_copy") else Failed
            raise kind(answer["failed"])
        return answer

    def clear(self) -> None:
        for folder in (self.inbox, self.outbox):
            for entry in list(os.scandir(folder)):
                if entry.is_dir(follow_symlinks=False):
                    shutil.rmtree(entry, ignore_errors=True)
                else:
                    Path(entry).unlink(missing_ok=True)

    def close(self) -> None:
        if self._process:
            self._process.stop()
        self._stack.close()
        self._folder = self._process = None

    def _home(self) -> Path:
        if self._folder is None:
            self._folder = self._stack.enter_context(scratch_folder(self._scratch)).absolute()
            self.inbox.mkdir()
            self.outbox.mkdir()
        return self._folder

    def _new_process(self) -> SandboxedWorker:
        command = python_command(
            "eaas.conversion.child",
            self._sandbox,
            memory=MEMORY,
            readable=[self.inbox, *filter(Path.exists, _CONFIGURATION)],
            writable=[self.outbox],
        )
        return SandboxedWorker(command, _VARIABLES | {"TMPDIR": str(self.outbox)}, self._check)

    def _check(self) -> None:
        if self.abandoned():
            raise Abandoned
