"""CD audio: from the sound files of a rip, and into FLAC."""

from collections.abc import Iterator
from pathlib import Path

import av
import av.filter
import numpy as np
from numpy.typing import NDArray

from eaas.base.errors import BadInput
from eaas.base.progress import Advance
from eaas.base.text import human_size
from eaas.media.containers.layout import RAW_SECTOR, SECOND, Run, Sectors
from eaas.media.containers.workspace import Workspace, read_at, write_sparse

RATE = 44_100
MAX_HOURS = 3
MAX_SECTORS = MAX_HOURS * 3600 * SECOND
TOO_LONG = f"more than the limit of {MAX_HOURS} hours of audio on one disc"

# One pole and one zero, within 0.1 dB of a CD player's 50/15 µs curve.
_DE_EMPHASIS = "b0=0.45995:b1=-0.08782:b2=0:a0=1:a1=-0.62787:a2=0:precision=f64"
_PROBES = 32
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


def is_byte_swapped(runs: list[Run]) -> bool:
    """Whether the sound is far smoother with its bytes the other way round than the runs say."""
    as_stated = swapped = 0
    for run in runs[:_PROBES]:
        for first in range(0, run.sectors, max(1, run.sectors // _PROBES)):
            for batch in run.part(first, 1).batches():
                samples = _samples(batch, run)
                as_stated += _roughness(samples)
                swapped += _roughness(samples.byteswap())
    return as_stated > 3 * swapped


def _roughness(samples: NDArray[np.int16]) -> int:
    return int(np.abs(np.diff(samples.reshape(-1, 2).astype(np.int64), axis=0)).sum())


def _samples(batch: Sectors, run: Run) -> NDArray[np.int16]:
    stored = np.ascontiguousarray(batch[:, :RAW_SECTOR])
    return stored.view(">i2" if run.big_endian else "<i2").astype(np.int16)


def write_flac(
    runs: list[Run], target: Path, advance: Advance, *, de_emphasise: bool = False
) -> None:
    with av.open(str(target), "w", format="flac") as container:
        stream = container.add_stream("flac", RATE, layout="stereo", format="s16")
        assert isinstance(stream, av.AudioStream)
        frames = _frames(runs, advance)
        for frame in _de_emphasised(frames) if de_emphasise else frames:
            container.mux(stream.encode(frame))
        container.mux(stream.encode(None))


def _frames(runs: list[Run], advance: Advance) -> Iterator[av.AudioFrame]:
    position = 0
    for run in runs:
        for batch in run.batches():
            samples = _samples(batch, run)
            frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), "s16", "stereo")
            frame.sample_rate, frame.pts = RATE, position
            position += frame.samples
            yield frame
            advance(samples.nbytes)


def _de_emphasised(frames: Iterator[av.AudioFrame]) -> Iterator[av.AudioFrame]:
    graph = av.filter.Graph()
    graph.link_nodes(
        graph.add("abuffer", f"sample_rate={RATE}:sample_fmt=s16:channel_layout=stereo"),
        graph.add("biquad", _DE_EMPHASIS),
        graph.add("aformat", "sample_fmts=s16"),
        graph.add("abuffersink"),
    ).configure()
    for frame in frames:
        graph.push(frame)
        filtered = graph.pull()
        assert isinstance(filtered, av.AudioFrame)
        yield filtered
