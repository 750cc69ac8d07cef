"""Characterising the files of a folder where they lie."""

import contextlib
import hashlib
import itertools
import os
import stat
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future
from pathlib import Path
from typing import Protocol

from eaas.base.errors import BadInput
from eaas.base.sandbox import Sandbox
from eaas.media.characterise.job import Job
from eaas.media.characterise.worker import Request, Worker
from eaas.media.findings import Facts

_BATCH_FILES = 64
_BATCH_BYTES = 64 * 2**20
_BATCHES_AHEAD = 4
_BATCHES_AHEAD_ELSEWHERE = 16
_BATCHES_BEFORE_SECOND_WORKER = 32


class Examiner(Protocol):
    def submit(self, requests: Sequence[Request]) -> Future[list[Facts]]: ...

    def close(self) -> None: ...


def characterise_loose(
    paths: Iterable[Path], root: Path, sandbox: Sandbox, elsewhere: Examiner | None
) -> Iterator[tuple[Path, Facts]]:
    folder = _Folder(root)
    remaining, ahead = iter(paths), _BATCHES_AHEAD_ELSEWHERE if elsewhere else _BATCHES_AHEAD
    pending: deque[tuple[list[Path], Future[list[Facts]]]] = deque()
    with (
        contextlib.closing(elsewhere or Worker(folder.real, sandbox)) as first,
        contextlib.closing(elsewhere or Worker(folder.real, sandbox)) as second,
    ):
        for number in itertools.count():
            asked, requests, unreadable = _next_batch(remaining, folder)
            if not asked and not unreadable:
                break
            worker = second if number >= _BATCHES_BEFORE_SECOND_WORKER and number % 2 else first
            pending.append((asked, worker.submit(requests)))
            yield from unreadable
            while pending and (len(pending) > ahead or pending[0][1].done()):
                asked, answers = pending.popleft()
                yield from zip(asked, answers.result(), strict=True)
        for asked, answers in pending:
            yield from zip(asked, answers.result(), strict=True)


class _Folder:
    def __init__(self, root: Path) -> None:
        self.real = root.resolve()
        self._prefix = str(self.real).rstrip(os.sep) + os.sep
        self._last_parent = ("", "")

    def locate(self, path: Path) -> str:
        """The path without links, which is how the worker can reach it."""
        parent, name = os.path.split(path)
        if not parent or parent != self._last_parent[0]:
            self._last_parent = (parent, os.path.realpath(parent).rstrip(os.sep))
        real = os.path.realpath(path) if path.is_symlink() else f"{self._last_parent[1]}/{name}"
        if not real.startswith(self._prefix):
            raise BadInput("It leads outside the folder.")
        return real


def _next_batch(
    paths: Iterator[Path], folder: _Folder
) -> tuple[list[Path], list[Request], list[tuple[Path, Facts]]]:
    asked, requests, unreadable, total = [], [], [], 0
    for path in itertools.islice(paths, _BATCH_FILES):
        try:
            real = folder.locate(path)
            sha256, size = _checksum(real)
        except OSError as error:
            unreadable.append((path, Facts(problem=f"It cannot be read: {error.strerror}.")))
        except BadInput as error:
            unreadable.append((path, Facts(problem=str(error))))
        else:
            asked.append(path)
            requests.append(Request(Job(real), sha256))
            total += size
            if total >= _BATCH_BYTES:
                break
    return asked, requests, unreadable


def _checksum(path: str) -> tuple[str, int]:
    # Without O_NONBLOCK, opening a named pipe would wait for ever.
    descriptor = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    try:
        status = os.fstat(descriptor)
        if not stat.S_ISREG(status.st_mode):
            raise BadInput("It is not an ordinary file.")
        digest = hashlib.sha256()
        while chunk := os.read(descriptor, min(status.st_size + 4096, 2**20)):
            digest.update(chunk)
        return digest.hexdigest(), status.st_size
    finally:
        os.close(descriptor)
