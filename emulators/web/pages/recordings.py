"""Movies, sounds and MIDI files in a form that the browser plays, made while it listens."""

import contextlib
import shutil
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path

_SOUND_FONT = "/usr/share/sounds/sf2/TimGM6mb.sf2"
_LARGEST = 96 << 20
_KEPT = 32 << 20
_AT_ONCE = 6
_POLL_SECONDS = 0.03
# The headers alone are smaller than this.
_FIRST_BYTES = 8 << 10


class Recording:
    """A file that grows while a program writes it."""

    def __init__(self, source: Path, kind: str, target: Path) -> None:
        self.path, self.listeners = target, 0
        self.media_type = "audio/ogg" if kind == "midi" else "video/webm"
        target.touch()
        self._process = subprocess.Popen(
            ["nice", "prlimit", f"--fsize={_LARGEST}", "--core=0", *_command(source, kind, target)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )

    @property
    def finished(self) -> bool:
        return self._process.poll() is not None

    @property
    def size(self) -> int:
        return self.path.stat().st_size

    def begins(self) -> bool:
        """Wait for something to play. False if the file cannot be read."""
        while not self.finished and self.size < _FIRST_BYTES:
            time.sleep(_POLL_SECONDS)
        return self.size >= _FIRST_BYTES or (self._process.returncode == 0 and self.size > 0)

    def finishes_within(self, seconds: float) -> bool:
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(seconds)
        return self.finished

    def follow(self) -> Iterator[bytes]:
        with self.path.open("rb") as file:
            while True:
                finished = self.finished
                if chunk := file.read(1 << 16):
                    yield chunk
                elif finished:
                    return
                else:
                    time.sleep(_POLL_SECONDS)

    def discard(self) -> None:
        self._process.kill()
        self._process.wait()
        self.path.unlink()


class Recordings:
    """The last few are kept, so that a loop or a return to a page costs nothing."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._made: dict[Path, Recording] = {}
        self._lock = threading.Lock()
        self._places = threading.Semaphore(_AT_ONCE)

    @contextlib.contextmanager
    def of(self, source: Path, kind: str) -> Iterator[Recording]:
        with self._places:
            with self._lock:
                recording = self._made.pop(source, None) or self._begin(source, kind)
                self._made[source] = recording
                recording.listeners += 1
            recording.begins()
        try:
            yield recording
        finally:
            with self._lock:
                recording.listeners -= 1
                self._tidy()

    def _begin(self, source: Path, kind: str) -> Recording:
        with tempfile.NamedTemporaryFile(dir=self._folder, delete=False) as file:
            return Recording(source, kind, Path(file.name))

    def _tidy(self) -> None:
        kept = 0
        for source, recording in reversed(list(self._made.items())):
            if not recording.listeners:
                if recording.finished and (not kept or kept + recording.size <= _KEPT):
                    kept += recording.size
                else:
                    self._made.pop(source).discard()


def _command(source: Path, kind: str, target: Path) -> list[str]:
    if kind == "midi":
        return [
            *("fluidsynth", "-niq", "-g", "0.5", "-r", "32000", "-T", "oga", "-F", str(target)),
            *("-o", "synth.polyphony=64", "-o", "synth.lock-memory=0"),
            *(_SOUND_FONT, str(_plain_midi(source, target.parent))),
        ]
    return [
        *("ffmpeg", "-nostdin", "-y", "-threads", "1", "-protocol_whitelist", "file"),
        *("-i", f"file:{source}", "-sn", "-dn", *(["-vn"] if kind == "sound" else [])),
        *("-c:v", "libvpx", "-deadline", "realtime", "-cpu-used", "8", "-pix_fmt", "yuv420p"),
        *("-crf", "8", "-b:v", "1500k", "-auto-alt-ref", "0", "-threads", "1"),
        *("-c:a", "libvorbis", "-q:a", "4", "-ar", "44100", "-ac", "2"),
        *("-cluster_time_limit", "500", "-flush_packets", "1", "-f", "webm", f"file:{target}"),
    ]


def _plain_midi(source: Path, folder: Path) -> Path:
    """FluidSynth does not look behind a RIFF or MacBinary header."""
    with source.open("rb") as file:
        if (start := file.read(256).find(b"MThd")) <= 0:
            return source.absolute()
        file.seek(start)
        plain = folder / f"{abs(hash(source))}.mid"
        with plain.open("wb") as copy:
            shutil.copyfileobj(file, copy)
    return plain
