"""A private PulseAudio, whose one output is a pipe to us."""

import asyncio
import contextlib
import os
from collections.abc import Callable
from pathlib import Path

from eaas.base.programs import Program
from eaas.emulation.display import BYTES_PER_SECOND, CHANNELS, SAMPLE_RATE
from eaas.emulation.emulator import RunContext
from eaas.emulation.process import Child
from eaas.emulation.x11.helpers import wait_for

# Not `apt install`, which takes PipeWire, and so GNOME, off a desktop.
PULSEAUDIO = Program("pulseaudio", "on Debian or Ubuntu, run `make install`")

_FRAME = 2 * CHANNELS
# A rest within a piece keeps its place in the stream; a longer one is not passed on.
_LONGEST_REST = BYTES_PER_SECOND // 10


class SoundServer:
    child: Child

    def __init__(self, context: RunContext) -> None:
        self._context = context
        self._folder = context.folder / "sound"
        self.socket = self._folder / "socket"
        self._partial = b""
        self._rest = _LONGEST_REST

    async def start(self, cleanup: contextlib.AsyncExitStack) -> None:
        self._folder.mkdir(0o700)
        os.mkfifo(self._folder / "pcm")
        # Open for writing too, so that it never reads as ended.
        self._pipe = os.open(self._folder / "pcm", os.O_RDWR | os.O_NONBLOCK)
        cleanup.callback(os.close, self._pipe)
        # A socket's address holds 107 bytes, and a session's folder may be longer than that.
        opened = os.open(self._folder, os.O_PATH)
        cleanup.callback(os.close, opened)
        sandbox = self._context.sandbox
        short = "/tmp/sound" if sandbox.enabled else f"/proc/{os.getpid()}/fd/{opened}"
        command: list[str | Path] = [
            PULSEAUDIO.require(),
            *("-n", "--daemonize=no", "--exit-idle-time=-1", "--use-pid-file=no"),
            *("--disable-shm", "--realtime=no", "--high-priority=no", "--log-level=error"),
            "--disallow-module-loading",
            f"--load=module-pipe-sink file={short}/pcm use_system_clock_for_timing=yes "
            f"format=s16le rate={SAMPLE_RATE} channels={CHANNELS}",
            f"--load=module-native-protocol-unix socket={short}/socket "
            "auth-anonymous=yes auth-cookie-enabled=no",
        ]
        self.child = await Child.start(
            sandbox.wrap(command, relocated={short: self._folder}),
            self._folder,
            self._context.janitor,
            variables={"PULSE_RUNTIME_PATH": f"{short}/run"},
        )
        cleanup.push_async_callback(self.child.kill)

    async def listen(
        self, play: Callable[[bytes], None], cleanup: contextlib.AsyncExitStack
    ) -> None:
        """Return once an emulator can connect."""
        loop = asyncio.get_running_loop()
        loop.add_reader(self._pipe, self._read, play)
        cleanup.callback(loop.remove_reader, self._pipe)
        await wait_for(self.socket.exists, self.child)

    def _read(self, play: Callable[[bytes], None]) -> None:
        with contextlib.suppress(BlockingIOError):
            self._partial += os.read(self._pipe, BYTES_PER_SECOND)
        whole = len(self._partial) // _FRAME * _FRAME
        pcm, self._partial = self._partial[:whole], self._partial[whole:]
        # An emulated sound card often rests at a level other than zero.
        still = pcm[_FRAME:] == pcm[:-_FRAME]
        self._rest = self._rest + len(pcm) if still else 0
        if self._rest < _LONGEST_REST:
            play(pcm)
