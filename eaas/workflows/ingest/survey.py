"""Surveying a folder of METS packages on all cores. Everything here blocks."""

import collections
import contextlib
import functools
import multiprocessing
import os
import signal
import sqlite3
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

from eaas.base.errors import BadInput, Conflict, Unavailable
from eaas.base.progress import Progress, unwatched
from eaas.base.text import file_name
from eaas.metadata.survey.batch import Batch, document_name, survey_batch
from eaas.metadata.survey.pages import template
from eaas.metadata.survey.parsing import may_be_mets
from eaas.metadata.survey.rules import load_rules
from eaas.metadata.survey.summary import JSON_OPENING, summary_json, summary_page, summary_xml
from eaas.metadata.survey.tally import Tally

_LARGEST_BATCH = 500
_WORTH_WORKERS = 50
_WRITTEN = {"summary.json", "summary.xml", "index.html", "survey.css", "records"}


@contextlib.contextmanager
def survey(
    folder: Path,
    *,
    rules: Sequence[Path] = (),
    output: Path | None = None,
    progress: Progress = unwatched,
) -> Iterator[Tally]:
    """`folder` may be one METS file. `output` gets the records and the summary."""
    mapping = load_rules(rules)
    if not (folder.is_dir() or folder.is_file()):
        raise BadInput(f"{folder}: no such folder")
    real = folder.resolve()
    root = os.fsencode(real if real.is_dir() else real.parent)
    try:
        with contextlib.closing(Tally()) as tally:
            with _replacing(output) if output else contextlib.nullcontext() as target:
                progress("Listing", None)
                written = (output / "records", target) if output and target else ()
                own = {os.fsencode(path.resolve()) for path in written}
                paths = _walk(root, own, tally) if real.is_dir() else [os.fsencode(real.name)]
                total = tally.expect(paths)
                advance = progress("Surveying", total)
                work = functools.partial(survey_batch, root, mapping=mapping, output=target)
                for size, batch in _batches(work, tally, total):
                    tally.add(batch)
                    advance(size)
                if target:
                    progress("Writing the summary", None)
                    _write_summary(tally, file_name(real), target)
            yield tally
    except sqlite3.OperationalError as error:
        raise Unavailable(f"{folder}: the survey needs room in $TMPDIR: {error}") from error
    except BrokenProcessPool as error:
        raise Unavailable(f"{folder}: a worker was killed, perhaps for lack of memory") from error


def _walk(root: bytes, left_out: set[bytes], tally: Tally) -> Iterator[bytes]:
    """Depth first, and with no folder's listing in memory."""
    start = len(root.rstrip(b"/")) + 1
    listings = [os.scandir(root)]
    while listings:
        for entry in listings[-1]:
            problem = None
            if entry.is_file(follow_symlinks=False):
                if may_be_mets(os.fsdecode(entry.name)):
                    yield entry.path[start:]
            elif entry.is_symlink():
                if may_be_mets(os.fsdecode(entry.name)) or os.path.isdir(entry.path):  # noqa: PTH112
                    problem = "warnings", "a link, which is not followed"
            elif entry.is_dir() and entry.path not in left_out:
                try:
                    listings.append(os.scandir(entry.path))
                    break
                except OSError as error:
                    problem = "errors", str(error.strerror)
            if problem:
                name = document_name(entry.path[start:])
                tally.add(Batch(problems=[(problem[0], name, problem[1])]))
        else:
            listings.pop()


def _batches(
    work: Callable[[list[bytes]], Batch], tally: Tally, total: int
) -> Iterator[tuple[int, Batch]]:
    cores = len(os.sched_getaffinity(0))
    shares = tally.expected(max(1, min(_LARGEST_BATCH, total // (8 * cores))))
    if total < _WORTH_WORKERS or cores == 1:
        yield from ((len(paths), work(paths)) for paths in shares)
        return
    pending: collections.deque[tuple[int, Future[Batch]]] = collections.deque()
    pool = ProcessPoolExecutor(cores, multiprocessing.get_context("spawn"), _serve_parent)
    try:
        for paths in shares:
            pending.append((len(paths), pool.submit(work, paths)))
            if len(pending) > 3 * cores:
                size, future = pending.popleft()
                yield size, future.result()
        yield from ((size, future.result()) for size, future in pending)
    finally:
        pool.shutdown(cancel_futures=True)


def _serve_parent() -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""

    def watch() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


def _write_summary(tally: Tally, name: str, target: Path) -> None:
    for file, pieces in (
        ("summary.json", summary_json(tally)),
        ("summary.xml", summary_xml(tally)),
        ("index.html", summary_page(tally, name)),
        ("survey.css", template("styles.css.jinja").generate()),
    ):
        with (target / file).open("w", encoding="utf-8") as output:
            output.writelines(pieces)


@contextlib.contextmanager
def _replacing(output: Path) -> Iterator[Path]:
    """An earlier survey stays until the new one is whole."""
    if output.exists() and not _nothing_in_the_way(output):
        raise Conflict(f"{output}: the survey would overwrite what is there; give a new folder")
    output.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".eaas-", dir=output) as scratch:
        new = Path(scratch, "new")
        (new / "records").mkdir(parents=True)
        yield new
        for name in _WRITTEN:
            with contextlib.suppress(FileNotFoundError):
                (output / name).replace(Path(scratch, name))
            (new / name).replace(output / name)


def _nothing_in_the_way(folder: Path) -> bool:
    if not folder.is_dir():
        return False
    names = {path.name for path in folder.iterdir()} & _WRITTEN
    if "summary.json" not in names:
        return not names
    with (folder / "summary.json").open("rb") as summary:
        return summary.read(len(JSON_OPENING)) == JSON_OPENING.encode()
