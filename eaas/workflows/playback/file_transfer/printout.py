"""What a guest has printed, as a file that opens on today's computers."""

import asyncio
import itertools
import os
import re
import subprocess
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path
from typing import Literal

from eaas.base.errors import Conflict
from eaas.base.messages import translatable
from eaas.base.programs import debian_program
from eaas.base.sandbox import Sandbox, clean_environment
from eaas.emulation.qemu.printer import LARGEST_PRINTOUT
from eaas.media.filesystems.listing import legacy
from eaas.sessions.session import Session
from eaas.workflows.app.installation import Installation
from eaas.workflows.playback.file_transfer.locks import transfer_lock, workspace
from eaas.workflows.playback.file_transfer.zip_stream import zip_chunks

GHOSTSCRIPT = debian_program("gs", "ghostscript")
PRLIMIT = debian_program("prlimit", "util-linux")

SECONDS = 60
MEMORY = 512 * 2**20
LARGEST_PDF = 100 * 10**6
# Debian keeps the maps from PostScript's font names to its font files here.
_FONT_MAPS = (Path("/var/lib/ghostscript"), Path("/etc/ghostscript"))


class Distiller:
    """All its runs share one allowance of time and one of space."""

    def __init__(self, sandbox: Sandbox) -> None:
        self._sandbox = sandbox
        self._deadline = time.monotonic() + SECONDS
        self._quota = LARGEST_PDF

    def distil(self, sources: Sequence[Path], folder: Path) -> Path | None:
        """One PDF in the new `folder`, or None if a source fails or passes a limit. Blocks."""
        folder.mkdir()
        pdf = folder / "printout.pdf"
        seconds = self._deadline - time.monotonic()
        if seconds <= 0 or self._quota <= 0:
            return None
        limits = [f"--as={MEMORY}", f"--fsize={self._quota}", f"--cpu={SECONDS}", "--core=0"]
        options = ["-dSAFER", "-dBATCH", "-dNOPAUSE", "-dQUIET", "-sDEVICE=pdfwrite"]
        command: list[str | Path] = [PRLIMIT.require(), *limits, GHOSTSCRIPT.require(), *options]
        try:
            subprocess.run(
                self._sandbox.wrap(
                    [*command, f"-sOutputFile={pdf.name}", "-f", *sources],
                    readable=[*sources, *filter(Path.exists, _FONT_MAPS)],
                    writable=[folder],
                ),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                cwd=folder,
                env=clean_environment(folder),
                timeout=seconds,
                check=True,
            )
        except subprocess.SubprocessError:
            return None
        if pdf.is_symlink() or not pdf.is_file():
            return None
        self._quota -= pdf.stat().st_size
        return pdf


_EXIT_LANGUAGE = b"\x1b%-12345X"
_PJL = re.compile(rb"\A(?:\s*+@PJL[^\n]*+\n?)++")
_TAGGED_BINARY = b"\x01M"
_PADDING = b"\x04\x00\x1a \t\r\n"
_LANDMARK = re.compile(
    rb"(?P<job>(?:\A|(?<=\x04))\s{0,8}%!(?:PS|\s)|(?<=[\r\n\f])%!PS-Adobe-\d\.\d[ \t]{0,8}[\r\n])"
    rb"|%%(?P<embedded>Begin|End)Document"
)
_CONTROL = re.compile(rb"[\x00-\x06\x0b\x0e-\x19\x1b-\x1f]")


@dataclass(frozen=True)
class Job:
    kind: Literal["postscript", "text", "other"]
    content: bytes


def split_jobs(printed: bytes) -> Iterator[Job]:
    """In order, without the wrappers that Windows' drivers put around them."""
    for wrapped in printed.split(_EXIT_LANGUAGE):
        part = _PJL.sub(b"", wrapped)
        if part.lstrip(_PADDING).startswith(_TAGGED_BINARY):
            quoted = part.lstrip(_PADDING).removeprefix(_TAGGED_BINARY).rstrip(b"\x04")
            part = re.sub(rb"\x01([@-_])", lambda mark: bytes([mark[1][0] ^ 0x40]), quoted)
        for start, end in pairwise(_boundaries(part)):
            yield from _jobs_in(part[start:end])


def _boundaries(part: bytes) -> Iterator[int]:
    yield 0
    depth = 0
    for mark in _LANDMARK.finditer(part):
        if mark["embedded"]:
            depth = max(0, depth + (1 if mark["embedded"] == b"Begin" else -1))
        elif not depth or part[mark.start() - 1] == 4:
            depth = 0
            yield mark.start()
    yield len(part)


def _jobs_in(stretch: bytes) -> Iterator[Job]:
    """At most one PostScript job, and whatever followed it."""
    bare = stretch.strip(_PADDING)
    if bare.startswith(b"%!"):
        # ^D ends a job, but is also a byte like any other in a picture.
        program, end, stretch = bare.rpartition(b"%%EOF")
        if not (end and bare.startswith(b"%!PS-Adobe")):
            program, end, stretch = bare, b"", b""
        yield Job("postscript", program + end + b"\n")
        stretch = stretch.lstrip(b"\x04\r\n")
    if stretch.strip(_PADDING + b"\f"):
        text = stretch.strip(b"\x04\x00\x1a")
        yield Job("other", stretch) if _CONTROL.search(text) else Job("text", text)


MOST_JOBS = 100
_MEDIA_TYPES = {
    "pdf": "application/pdf",
    "txt": "text/plain; charset=utf-8",
    "ps": "application/postscript",
    "prn": "application/octet-stream",
    "zip": "application/zip",
}


@dataclass(frozen=True)
class Printout:
    extension: str
    content: bytes

    @property
    def media_type(self) -> str:
        return _MEDIA_TYPES[self.extension]


async def fetch_printout(installation: Installation, session: Session, *, raw: bool) -> Printout:
    with transfer_lock(session, "download"):
        async with session.using("print") as emulator:
            printed = await asyncio.to_thread(_read, await emulator.printed())
        if not printed:
            raise Conflict(translatable("Nothing has been printed yet."))
        if raw:
            return Printout("prn", printed)
        async with workspace(installation) as folder:
            return await asyncio.to_thread(convert, printed, folder, installation.sandbox)


def convert(printed: bytes, folder: Path, sandbox: Sandbox) -> Printout:
    """One file where the jobs are of one kind, else a ZIP with a file for each. Blocks."""
    jobs = list(itertools.islice(split_jobs(printed), MOST_JOBS + 1))
    kinds = {job.kind for job in jobs}
    if kinds == {"text"} and len(jobs) <= MOST_JOBS:
        return _as_text(b"\f".join(job.content for job in jobs))
    if "postscript" not in kinds or len(jobs) > MOST_JOBS:
        return Printout("prn", printed)
    distiller = Distiller(sandbox)
    # Each by itself, so that one that was cancelled half way does not spoil the others.
    pdfs = [_distil(job, folder / str(n), distiller) for n, job in enumerate(jobs)]
    made = [pdf for pdf in pdfs if pdf]
    if len(made) == len(jobs) > 1 and (joined := distiller.distil(made, folder / "joined")):
        return Printout("pdf", joined.read_bytes())
    files = [_as_file(job, pdf) for job, pdf in zip(jobs, pdfs, strict=True)]
    return _zipped(files) if files[1:] else files[0]


def _read(path: Path) -> bytes:
    try:
        # The emulator can write in this folder, so the name might lead elsewhere.
        descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
    except FileNotFoundError:
        return b""
    with os.fdopen(descriptor, "rb") as file:
        return file.read(LARGEST_PRINTOUT)


def _distil(job: Job, folder: Path, distiller: Distiller) -> Path | None:
    if job.kind != "postscript":
        return None
    source = folder.with_suffix(".ps")
    source.write_bytes(job.content)
    return distiller.distil([source], folder)


def _as_file(job: Job, pdf: Path | None) -> Printout:
    if pdf:
        return Printout("pdf", pdf.read_bytes())
    if job.kind == "text":
        return _as_text(job.content)
    return Printout("ps" if job.kind == "postscript" else "prn", job.content)


def _as_text(content: bytes) -> Printout:
    # A PC's printer started in the PC's own code page.
    return Printout("txt", legacy(content, "cp437").encode())


def _zipped(files: Sequence[Printout]) -> Printout:
    members = ((f"job-{n}.{f.extension}", None, [f.content]) for n, f in enumerate(files, 1))
    return Printout("zip", b"".join(zip_chunks(members)))
