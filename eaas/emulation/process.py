"""A child process whose output is kept and which never outlives the server."""

import asyncio
import signal
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import cast

from eaas.base.processes import signal_group, start_group
from eaas.base.sandbox import clean_environment
from eaas.emulation.janitor import Janitor

_KEPT_OUTPUT = 16_384


class Child:
    def __init__(self, process: asyncio.subprocess.Process, janitor: Janitor) -> None:
        self._process = process
        self._janitor = janitor
        self._output = b""
        self.on_output: Callable[[bytes], None] = lambda output: None
        janitor.watch(process.pid)
        self._ended = asyncio.create_task(self._follow())

    @classmethod
    async def start(
        cls,
        command: Sequence[str],
        folder: Path,
        janitor: Janitor,
        *,
        descriptors: Sequence[int] = (),
        variables: Mapping[str, str] | None = None,
    ) -> "Child":
        process = await start_group(
            command,
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.STDOUT,
            cwd=folder,
            env=clean_environment(folder, variables),
            pass_fds=descriptors,
        )
        return cls(process, janitor)

    @property
    def pid(self) -> int:
        return self._process.pid

    @property
    def output(self) -> str:
        """The last of what it printed."""
        return self._output.decode(errors="replace").strip()

    async def wait(self) -> int:
        """The exit status, once the process and all that share its output have gone."""
        return await asyncio.shield(self._ended)

    @property
    def has_ended(self) -> bool:
        return self._ended.done()

    def send_signal(self, number: signal.Signals) -> None:
        """To the process and all that it has started."""
        if not self.has_ended:
            signal_group(self._process.pid, number)

    async def kill(self) -> None:
        self.send_signal(signal.SIGKILL)
        await self.wait()

    async def _follow(self) -> int:
        stream = cast(asyncio.StreamReader, self._process.stdout)
        while chunk := await stream.read(_KEPT_OUTPUT):
            self._output = (self._output + chunk)[-_KEPT_OUTPUT:]
            self.on_output(chunk)
        status = await self._process.wait()
        self._janitor.forget(self._process.pid)
        return status
