"""The lines that an emulator prints, and the guest agent that some run beside the work.

An agent reads requests from the pipe `requests`, and answers each with `eaas: done`. Unasked, it
prints `eaas: picture X Y WIDTH HEIGHT` for the part of its window that the work takes up.
"""

import asyncio
import contextlib
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Literal

from eaas.emulation.recipe import Failure, Recipe

Area = tuple[int, int, int, int]

_PICTURE = re.compile(r"eaas: picture (\d{1,4}) (\d{1,4}) (\d{1,4}) (\d{1,4})")
_LIBRARY = re.compile(r"\w[\w .~$-]{,59}", re.ASCII)
_LONGEST_LINE = 1000
_MOST_LIBRARIES = 20
_ANSWER_SECONDS = 10


class Agent:
    """For one run. The guest can print any of it, so it decides nothing beyond its own session."""

    def __init__(
        self, recipe: Recipe, folder: Path, missing: list[str], on_change: Callable[[], None]
    ) -> None:
        self.area: Area | None = None
        """None while the work shows no window."""
        self.failure: Failure | None = None
        self._recipe, self._requests = recipe, folder / "requests"
        self._missing, self._on_change = missing, on_change
        self._partial = b""
        self._done = asyncio.Event()

    def read(self, output: bytes) -> None:
        *lines, rest = (self._partial + output).split(b"\n")
        self._partial = rest[-_LONGEST_LINE:]
        before = self.area, self.failure
        for line in lines:
            self._read_line(line[:_LONGEST_LINE].decode(errors="replace").strip())
        if (self.area, self.failure) != before:
            self._on_change()

    def _read_line(self, line: str) -> None:
        if self._recipe.agent and (picture := _PICTURE.search(line)):
            x, y, width, height = map(int, picture.groups())
            self.area = (x, y, width, height) if width and height else None
        elif line == "eaas: done":
            self._done.set()
        self.failure = self.failure or self._recipe.failure_in(line)
        for pattern in self._recipe.missing_library:
            if (found := pattern.search(line)) and _LIBRARY.fullmatch(found[1]):
                name = found[1].upper() if "." in found[1] else f"{found[1].upper()}.DLL"
                if name not in self._missing and len(self._missing) < _MOST_LIBRARIES:
                    self._missing.append(name)

    async def ask(self, request: Literal["media", "flush"]) -> None:
        """A guest that does not answer is not waited for long."""
        self._done.clear()
        with contextlib.suppress(OSError, TimeoutError):
            pipe = os.open(self._requests, os.O_WRONLY | os.O_NONBLOCK)
            try:
                os.write(pipe, f"{request}\n".encode())
            finally:
                os.close(pipe)
            await asyncio.wait_for(self._done.wait(), _ANSWER_SECONDS)
