"""CD audio: from the sound files of a rip, and into FLAC."""

from collections.abc import Iterator
from pathlib import Path

import av
import numpy as np

from eaas.base.errors import BadInput
from eaas.base.progress import Advance
from eaas.base.text import human_size
from eaas.media.containers.layout import RAW_SECTOR, SECOND, Run
from eaas.media.containers.workspace import Workspace, read_at, write_sparse

RATE = 44_100
MAX_HOURS = 3
MAX_SECTORS = MAX_HOURS * 3600 * SECOND
TOO_LONG = f"more than the limit of {MAX_HOURS} hours of audio on one disc"

# FFmpeg is never left to guess: it would follow a playlist to other files.
_FORMATS = {b"RIFF": "wav", b"FORM": "aiff", b"fLaC": "flac", b"OggS": "ogg", b"MAC ": "ape"}


def sound_format(path: Path, declared: str) -> str | None:
    """FFmpeg's name for the format of a sheet's file, or None for bare sectors."""
    head = read_at(path, 0, 12)
    if head[:4] in _FORMATS:
        return _FORMATS[head[:4]]
    # Bare samples can begin like an MP3 frame, so here the sheet has a say.
    framed = head[:1] == b"\xff" and head[1:2] >= b"\xe0"
    is_mp3 = declared not in ("BINARY", "MOTOROLA") and (framed or head.startswith(b"ID3"))
    return "mp3" if is_mp3 else None


def decode(path: Path, kind: str, room: int, workspace: Workspace, warnings: list[str]) -> Path:
    """The file as bare CD samples, filled to a whole sector, of at most `room` sectors."""

    def samples() -> Iterator[bytes]:
        size = 0
        resampler = av.AudioResampler("s16", "stereo", RATE, frame_size=RATE)
        with path.open("rb") as file, av.open(file, "r", format=kind) as container:
            if not container.streams.audio:
                raise BadInput(f"{path}: the file holds no sound")
            for frame in _then_none(container.decode(audio=0)):
                for converted in resampler.resample(frame):
                    size += converted.samples * 4
                    if size > room * RAW_SECTOR:
                        raise BadInput(f"{path}: {TOO_LONG}")
                    yield converted.to_ndarray().tobytes()
        yield bytes(-size % RAW_SECTOR)

    target = workspace.new_file(".pcm")
    try:
        write_sparse(target, samples(), workspace.progress("Reading audio", None))
    except (av.FFmpegError, ValueError) as error:
        raise BadInput(f"{path}: damaged, or not a sound file that can be decoded") from error
    declared = int.from_bytes(read_at(path, 4, 4), "little") + 8
    # Programs that write to a pipe leave the largest size in the header.
    if kind == "wav" and path.stat().st_size + 8 < declared < 2**31 - 2**16:
        missing = human_size(declared - path.stat().st_size)
        warnings.append(f"A WAVE file is cut short: {missing} of it are missing.")
    return target


def _then_none(frames: Iterator[av.AudioFrame]) -> Iterator[av.AudioFrame | None]:
    yield from frames
    yield None


def is_silent(runs: list[Run]) -> bool:
    return not any(batch[:, :RAW_SECTOR].any() for run in runs for batch in run.batches())


def write_flac(runs: list[Run], target: Path, advance: Advance) -> None:
    with av.open(str(target), "w", format="flac") as container:
        stream = container.add_stream("flac", RATE, layout="stereo", format="s16")
        assert isinstance(stream, av.AudioStream)
        position = 0
        for run in runs:
            for batch in run.batches():
                stored = np.ascontiguousarray(batch[:, :RAW_SECTOR])
                samples = stored.view(">i2" if run.big_endian else "<i2").astype(np.int16)
                frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), "s16", "stereo")
                frame.sample_rate, frame.pts = RATE, position
                position += frame.samples
                container.mux(stream.encode(frame))
                advance(stored.size)
        container.mux(stream.encode(None))
