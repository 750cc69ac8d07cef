"""Running one chain on one file, as a single step, and measuring it. No database is involved."""

import contextlib
import hashlib
import os
import secrets
import stat
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from pydantic import ValidationError

from eaas.base.errors import BadInput
from eaas.base.models import Model, Text
from eaas.base.text import human_size, printable
from eaas.conversion import remote
from eaas.conversion.formats import Format
from eaas.conversion.protocol import Absent, BadCopy, Failed, File
from eaas.conversion.registry import Chain, ids
from eaas.conversion.report import Property, Report
from eaas.conversion.worker import Worker

LARGEST_ORIGINAL = 8 * 10**9
_SHORTEST_COMPARISON_LIMIT = 300


@dataclass(frozen=True)
class Original:
    path: Path
    name: str
    format: Format
    puid: str | None = None
    span: tuple[int, int] | None = None
    """Offset and length of the content, where the file is a wrapper such as MacBinary."""
    encoding: str | None = None
    from_mac: bool = False


@dataclass(frozen=True)
class Task:
    original: Original
    chain: Chain
    destination: Path | None
    """None for a trial, whose copy is measured and thrown away."""
    evaluate: bool = True


@dataclass(frozen=True)
class Outcome:
    measurements: dict[str, float]
    """By criterion, and `lossless`. A failed run has only availability and perhaps stability."""
    report: Report | None = None
    problem: str = ""

    @property
    def available(self) -> bool:
        return bool(self.measurements["availability"])


class _Converted(Model):
    seconds: float
    tool: Text
    notes: list[Text] = []


class _Compared(Model):
    puid: Text | None = None
    properties: list[Property] = []
    notes: list[Text] = []


@dataclass
class _Run:
    source: File
    size: int
    steps: list[_Converted] = field(default_factory=list)


def run_chain(task: Task, worker: Worker) -> Outcome:
    """Blocks. The destination is written whole or not at all, and nothing else remains.

    Arguments and result can be pickled. A converter's failure is an outcome; only trouble with
    the original or the destination themselves raises, as BadInput or OSError.
    """
    try:
        run = _take_in(task.original, worker)
        try:
            copy = _convert(task, run, worker)
            compared = _compare(task, run, copy, worker)
            size, sha256 = deliver(Path(copy.path), task.destination)
        except (Failed, ValidationError) as error:
            at_fault = task.chain[min(len(run.steps), len(task.chain) - 1)].converter.id
            cause = error if isinstance(error, Failed) else "its answer makes no sense"
            absent = isinstance(error, Absent)
            return Outcome(
                {"availability": 0} if absent else {"availability": 1, "stability": 0},
                problem=printable(
                    f"{at_fault} {'is unavailable' if absent else 'failed'}: {cause}"
                ),
            )
    finally:
        worker.clear()
    report = _report(task, run, compared, size, sha256)
    measurements = {
        "availability": 1,
        "stability": 1,
        "throughput": run.size / max(report.seconds, 1e-6),
        "cost": report.cost,
        "outcome_size": size / run.size,
        "file_count": 1,
    }
    if report.lossless is not None:
        measurements["lossless"] = int(report.lossless)
    return Outcome(measurements | {p.name: p.score for p in report.properties}, report)


def _take_in(original: Original, worker: Worker) -> _Run:
    """Tools get a copy under a plain name, so none can touch the original or misread its name."""
    format = original.format
    path = worker.inbox / f"original.{format.extension}"
    start, size = original.span or (0, original.path.stat().st_size)
    if not size:
        raise BadInput(f"{original.name}: the file is empty")
    if size > LARGEST_ORIGINAL:
        raise BadInput(f"{original.name}: over the limit of {human_size(LARGEST_ORIGINAL)}")
    with original.path.open("rb", buffering=0) as source, path.open("xb", buffering=0) as copy:
        done = 0
        while done < size:
            if not (sent := os.sendfile(copy.fileno(), source.fileno(), start + done, size - done)):
                raise BadInput(f"{original.name}: the file is cut short")
            done += sent
    file = File(str(path), format.kind, format.reader, original.encoding, original.from_mac)
    return _Run(file, size)


def _convert(task: Task, run: _Run, worker: Worker) -> File:
    file, format, puid = run.source, task.original.format, task.original.puid
    for number, step in enumerate(task.chain):
        converter, target = step.converter, step.target
        folder = worker.inbox if converter.url else worker.outbox
        path = folder / f"copy{number}.{target.extension}"
        copy = File(str(path), target.kind, target.reader, "utf-8")
        if converter.url:
            start = time.perf_counter()
            with _open_untrusted(Path(file.path)) as content:
                remote.call(step, content, format, puid, path, worker.abandoned)
            done = _Converted(seconds=time.perf_counter() - start, tool="remote service")
        else:
            request = {"tool": converter.tool, "options": converter.options}
            answer = worker.ask(request | {"source": file, "copy": copy}, converter.seconds)
            done = _Converted.model_validate(answer)
        run.steps.append(done)
        file, format, puid = copy, target, step.puid
    return file


def _compare(task: Task, run: _Run, copy: File, worker: Worker) -> _Compared:
    if not task.evaluate:
        return _Compared(notes=["The copy was not compared with the original."])
    seconds = max(_SHORTEST_COMPARISON_LIMIT, *(step.converter.seconds for step in task.chain))
    try:
        return _Compared.model_validate(worker.ask({"source": run.source, "copy": copy}, seconds))
    except BadCopy:
        raise
    except Failed as error:
        return _Compared(notes=[f"The copy could not be compared with the original: {error}."])


def _open_untrusted(path: Path) -> BinaryIO:
    try:
        descriptor = os.open(path, os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK)
    except OSError as error:
        raise BadCopy("it wrote no copy") from error
    status = os.fstat(descriptor)
    if not (stat.S_ISREG(status.st_mode) and status.st_size):
        os.close(descriptor)
        raise BadCopy("it wrote no copy")
    return os.fdopen(descriptor, "rb", buffering=0)


def deliver(copy: Path, destination: Path | None) -> tuple[int, str]:
    digest, size = hashlib.sha256(), 0
    with _open_untrusted(copy) as source, _written_whole(destination) as output:
        while chunk := source.read(2**20):
            digest.update(chunk)
            size += output.write(chunk)
    return size, digest.hexdigest()


@contextlib.contextmanager
def _written_whole(destination: Path | None) -> Iterator[BinaryIO]:
    if destination is None:
        with Path(os.devnull).open("wb") as nowhere:
            yield nowhere
        return
    partial = destination.with_name(f".{secrets.token_hex(8)}.partial")
    try:
        with partial.open("xb") as output:
            yield output
        partial.replace(destination)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(destination)) from error
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def _report(task: Task, run: _Run, compared: _Compared, size: int, sha256: str) -> Report:
    last, original = task.chain[-1], task.original
    losses = [found.loss for found in compared.properties if found.loss]
    return Report(
        source=original.name,
        source_format=original.format.id,
        source_puid=original.puid,
        source_size=run.size,
        format=last.target.id,
        format_name=last.target.name,
        puid=compared.puid if compared.puid in last.target.puids else last.puid,
        mime=last.target.mime,
        extension=last.target.extension,
        size=size,
        sha256=sha256,
        path=ids(task.chain),
        converters=[
            f"{step.converter.id} {step.converter.version} ({done.tool})"
            for step, done in zip(task.chain, run.steps, strict=True)
        ],
        seconds=sum(done.seconds for done in run.steps),
        cost=sum(step.converter.cost for step in task.chain),
        lossless=not losses if compared.properties else None,
        losses=losses,
        properties=compared.properties,
        notes=[note for done in run.steps for note in done.notes] + compared.notes,
    )
