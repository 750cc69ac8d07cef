"""Parsers of file content. They run in the worker, and import a library only when it is needed."""

import contextlib
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from eaas.base.text import human_size
from eaas.media.characterise.formats import (
    autorun,
    director,
    flash,
    images,
    mac_files,
    mac_programs,
    markup,
    midi,
    pc_programs,
    pdf,
    pronom,
    recordings,
    references,
)
from eaas.media.characterise.formats.subject import Malformed, Source, Subject, storable_text
from eaas.media.characterise.job import Job, telling_name

_LARGEST_WRAPPED = 128 * 10**6

# Each says whether the file was of its kind. Those with the surest signs come first.
_READERS: tuple[Callable[[Subject], bool], ...] = (
    mac_programs.read,
    pc_programs.read,
    director.read_movie,
    autorun.read,
    midi.read,
    recordings.read,
    images.read,
    pdf.read,
    markup.read,
)


def examine(job: Job, *, unwrap: bool = True) -> dict[str, Any]:
    """The fields of `Facts`, but for the checksum."""
    try:
        with contextlib.ExitStack() as files:
            data = Source(files.enter_context(Path(job.data).open("rb")))
            subject = Subject(job.data, data, job.mac_type)
            fork = files.enter_context(Path(job.resource).open("rb")) if job.resource else None
            _attempt(subject, pronom.identify)
            if fork:
                _attempt(subject, lambda _: mac_files.read_resources(subject, Source(fork)))
            if not (unwrap and _attempt(subject, _see_through)):
                _attempt(subject, lambda _: any(read(subject) for read in _READERS))
            if subject.facts.get("category") == "program":
                _attempt(subject, director.read_projector)
                _attempt(subject, flash.read_projector)
            if not subject.facts.get("director"):
                _attempt(subject, references.read)
    except OSError as error:
        return {"problem": f"It cannot be read: {error.strerror}."}
    return {**subject.facts, "metadata": subject.metadata}


def _attempt(subject: Subject, step: Callable[[Subject], object]) -> object:
    try:
        return step(subject)
    except MemoryError:
        problem = "Reading it needs too much memory."
    except Exception as error:  # Libraries raise all kinds of things at damaged files.
        cause = getattr(error, "strerror", None) or str(error) or type(error).__name__
        problem = f"It cannot be read in full: {cause.replace(subject.path, 'it').rstrip('.')}."
    subject.facts.setdefault("problem", storable_text(problem))
    return None


def _see_through(subject: Subject) -> bool:
    """Describe the Mac file inside a MacBinary or AppleSingle file."""
    wrapped = mac_files.find_wrapped(subject.data)
    if not wrapped:
        return False
    subject.note(
        wrapper=wrapped.wrapper,
        mac_name=wrapped.name,
        mac_type=wrapped.mac_type,
        mac_creator=wrapped.mac_creator,
    )
    if wrapped.data[1] + wrapped.resource[1] > _LARGEST_WRAPPED:
        raise Malformed(f"the file in it is over the limit of {human_size(_LARGEST_WRAPPED)}")
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, telling_name(wrapped.name, wrapped.mac_type))
        resource = Path(folder, "resource")
        for path, (start, size) in ((data, wrapped.data), (resource, wrapped.resource)):
            if size and start + size > subject.data.size:
                raise Malformed("it ends too soon")
            with path.open("wb") as file:
                for done in range(0, size, 2**20):
                    file.write(subject.data.read(start + done, min(2**20, size - done)))
        job = Job(str(data), str(resource) if wrapped.resource[1] else None, wrapped.mac_type)
        inner = examine(job, unwrap=False)
    for guess in ("puid_guess", "format_guess"):
        subject.metadata.pop(guess, None)
    subject.metadata.update(inner.pop("metadata", {}))
    subject.facts.update(inner)
    return True
