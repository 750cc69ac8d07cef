"""A synthesiser for what an emulator writes to its MIDI pipe. It starts at the first byte."""

import asyncio
import contextlib
import logging
import os
import signal
from pathlib import Path
from typing import Literal

from eaas.base.errors import Unavailable
from eaas.base.programs import debian_program
from eaas.emulation.display import SAMPLE_RATE
from eaas.emulation.emulator import RunContext
from eaas.emulation.process import Child

FLUIDSYNTH = debian_program("fluidsynth", "fluidsynth timgm6mb-soundfont")
SOUND_FONT = Path("/usr/share/sounds/sf2/TimGM6mb.sf2")

# A guest that floods the pipe gets this much, which is a hundred MIDI cables' worth.
_CHUNK, _CHUNK_SECONDS = 1024, 0.003
_OSS_EVENT, _OSS_MIDI_BYTE = 4, 5
_SETTINGS = (
    "midi.oss.device=input",
    "midi.realtime-prio=0",
    "audio.realtime-prio=0",
    "audio.period-size=512",
    f"synth.sample-rate={SAMPLE_RATE}",
    "synth.polyphony=64",
    "synth.gain=0.5",
    "synth.lock-memory=0",
)

log = logging.getLogger(__name__)


class Synthesiser:
    def __init__(self, context: RunContext, framing: Literal["raw", "oss"], sound: Path) -> None:
        self._context, self._framing, self._sound = context, framing, sound
        self._folder = context.folder / "midi"
        self._partial = b""
        self._paused = False
        self.child: Child | None = None
        """FluidSynth, once there has been something to play."""

    def open(self, port: Path, cleanup: contextlib.AsyncExitStack) -> None:
        """Make `port`, the pipe to which the emulator writes."""
        self._folder.mkdir(0o700)
        (self._folder / "sound").symlink_to(self._sound)
        os.mkfifo(self._folder / "commands")
        self._port = _make_pipe(port, cleanup)
        self._input = _make_pipe(self._folder / "input", cleanup)
        self._listening = asyncio.create_task(self._listen())
        cleanup.push_async_callback(self._stop)

    def set_paused(self, paused: bool) -> None:
        """Notes that are held go on afterwards."""
        self._paused = paused
        if self.child:
            self.child.send_signal(signal.SIGSTOP if paused else signal.SIGCONT)

    async def reset(self) -> None:
        """Fall silent and forget everything. The emulator must have ended."""
        await self._stop()
        for pipe in (self._port, self._input):
            with contextlib.suppress(BlockingIOError):
                while os.read(pipe, 1 << 16):
                    pass
        self._partial = b""
        self._listening = asyncio.create_task(self._listen())

    async def _stop(self) -> None:
        self._listening.cancel()
        await asyncio.wait([self._listening])
        if child := self.child:
            self.child = None
            await child.kill()

    async def _listen(self) -> None:
        """Without a synthesiser the pipe is still emptied, so that the work goes on in silence."""
        wanted = False
        while True:
            if midi := self._unframe(await _read(self._port)):
                with contextlib.suppress(BlockingIOError):
                    os.write(self._input, midi)
                if not wanted:
                    wanted = True
                    await self._start()
            await asyncio.sleep(_CHUNK_SECONDS)

    async def _start(self) -> None:
        try:
            self.child = await Child.start(
                await asyncio.to_thread(self._command),
                self._folder,
                self._context.janitor,
                variables={"PULSE_SERVER": "unix:/proc/self/cwd/sound"},
            )
            self.set_paused(self._paused)
        except (Unavailable, OSError) as error:
            log.warning("MIDI music is silent: %s", error)

    def _unframe(self, written: bytes) -> bytes:
        if self._framing == "raw":
            return written
        events = self._partial + written
        whole = len(events) // _OSS_EVENT * _OSS_EVENT
        self._partial = events[whole:]
        starts = range(0, whole, _OSS_EVENT)
        return bytes(events[at + 1] for at in starts if events[at] == _OSS_MIDI_BYTE)

    def _command(self) -> list[str]:
        if not SOUND_FONT.exists():
            raise Unavailable(f"{SOUND_FONT} is missing: {FLUIDSYNTH.advice}")
        program, sandbox = FLUIDSYNTH.require(), self._context.sandbox
        # It ends when its commands do, and its only other way to stay is to open a TCP port.
        command: list[str | Path] = [
            *("/bin/sh", "-c", 'exec "$@" <>commands', "sh", program),
            *("--quiet", "--audio-driver=pulseaudio", "--midi-driver=oss"),
            *(word for setting in _SETTINGS for word in ("-o", setting)),
            SOUND_FONT,
        ]
        return sandbox.wrap(command, readable=[*sandbox.unseen(program), self._folder, self._sound])


def _make_pipe(path: Path, cleanup: contextlib.AsyncExitStack) -> int:
    """Open at both ends, so that it never reads as ended and nobody waits to open it."""
    os.mkfifo(path)
    pipe = os.open(path, os.O_RDWR | os.O_NONBLOCK)
    cleanup.callback(os.close, pipe)
    return pipe


async def _read(pipe: int) -> bytes:
    loop, readable = asyncio.get_running_loop(), asyncio.Event()
    loop.add_reader(pipe, readable.set)
    try:
        await readable.wait()
        return os.read(pipe, _CHUNK)
    except BlockingIOError:
        return b""
    finally:
        loop.remove_reader(pipe)
