"""Characterising a disc: its files are copied out a few at a time, for a worker to read."""

import contextlib
import hashlib
import tempfile
from collections import deque
from collections.abc import Hashable
from concurrent.futures import Future
from dataclasses import dataclass, field
from pathlib import Path

from eaas.base.errors import BadInput
from eaas.base.progress import Advance, Progress
from eaas.base.sandbox import Sandbox
from eaas.base.text import printable
from eaas.media.characterise.job import Job, telling_name
from eaas.media.characterise.worker import Request, Worker
from eaas.media.filesystems.tree import Contents, Entry, FileSystem, Fork
from eaas.media.findings import Facts, FoundFile, FoundVolume, Survey

BATCH_BYTES = 16 * 2**20
KEPT_AT_EACH_END = 350 * 2**20
"""Of a file too large for a CD, the middle is checksummed but not copied."""
_BATCH_FILES = 64
_BATCHES_AHEAD = 3


def survey_contents(
    contents: Contents, workspace: Path, sandbox: Sandbox, progress: Progress
) -> Survey:
    groups = _sharing_data(contents)
    advance = progress("Identifying files", sum(group[0].data.size for group in groups))
    workspace.mkdir(parents=True, exist_ok=True)
    # One worker only: a second would take an ingest past 300 MB.
    with (
        tempfile.TemporaryDirectory(dir=workspace.resolve()) as folder,
        contextlib.closing(Worker(Path(folder), sandbox)) as worker,
    ):
        stage = _Stage(Path(folder), worker, advance)
        for group in groups:
            stage.add(group)
        found = stage.finish()
    return Survey(
        filesystems=[_volume(filesystem, found) for filesystem in contents.filesystems],
        boots=contents.boots,
        warnings=contents.warnings,
    )


def _identity(fork: Fork | None) -> Hashable:
    return (fork.place or id(fork)) if fork and fork.size else None


def _sharing_data(contents: Contents) -> list[list[Entry]]:
    """Entries grouped by their data, in the order in which that lies in the image."""
    groups: dict[Hashable, list[Entry]] = {}
    for filesystem in contents.filesystems:
        for entry in filesystem.files:
            if entry.link is None:
                groups.setdefault(_identity(entry.data) or id(entry), []).append(entry)
    return sorted(groups.values(), key=lambda group: group[0].data.place or ())


@dataclass
class _Batch:
    requests: list[Request] = field(default_factory=list)
    entries: list[list[Entry]] = field(default_factory=list)
    """For each request, those that its answer describes."""
    files: list[Path] = field(default_factory=list)
    size: int = 0


class _Stage:
    def __init__(self, folder: Path, worker: Worker, advance: Advance) -> None:
        self._folder, self._worker, self._advance = folder, worker, advance
        self._batch = _Batch()
        self._pending: deque[tuple[_Batch, Future[list[Facts]]]] = deque()
        self._found: dict[int, FoundFile] = {}
        self._fork_problems: dict[int, str] = {}
        self._names = 0

    def add(self, group: list[Entry]) -> None:
        alike: dict[tuple[str, Hashable, str | None], list[Entry]] = {}
        for entry in group:
            name = telling_name(entry.path.rpartition("/")[2], entry.mac_type)
            resource = _identity(entry.resource)
            key = (name, resource, entry.mac_type if resource else None)
            alike.setdefault(key, []).append(entry)
        paths = {name: self._new_path(name) for name in dict.fromkeys(key[0] for key in alike)}
        data, *other_names = paths.values()
        try:
            sha256 = self._copy(group[0].data, data, self._advance)
        except BadInput as error:
            self._record(group, Facts(problem=printable(str(error))))
        else:
            for other in other_names:
                other.hardlink_to(data)
            for (name, _, mac_type), entries in alike.items():
                job = Job(str(paths[name]), self._copy_resource_fork(entries), mac_type)
                self._batch.requests.append(Request(job, sha256))
                self._batch.entries.append(entries)
        if len(self._batch.files) >= _BATCH_FILES or self._batch.size >= BATCH_BYTES:
            self._send()

    def finish(self) -> dict[int, FoundFile]:
        """The records, by the `id` of their entry."""
        self._send()
        while self._pending:
            self._collect()
        return self._found

    def _new_path(self, name: str) -> Path:
        self._names += 1
        path = self._folder / f"{self._names}-{name}"
        self._batch.files.append(path)
        return path

    def _copy(self, fork: Fork, path: Path, advance: Advance | None = None) -> str:
        digest, position = hashlib.sha256(), 0
        self._batch.size += fork.size
        with path.open("wb") as file:
            for chunk in fork.chunks():
                digest.update(chunk)
                position += len(chunk)
                if KEPT_AT_EACH_END < position < fork.size - KEPT_AT_EACH_END:
                    file.seek(position)
                else:
                    file.write(chunk)
                if advance:
                    advance(len(chunk))
        return digest.hexdigest()

    def _copy_resource_fork(self, entries: list[Entry]) -> str | None:
        fork = entries[0].resource
        if not fork or not fork.size:
            return None
        path = self._new_path("resource")
        try:
            self._copy(fork, path)
        except BadInput as error:
            for entry in entries:
                self._fork_problems[id(entry)] = printable(f"Its resource fork: {error}")
            return None
        return str(path)

    def _send(self) -> None:
        self._pending.append((self._batch, self._worker.submit(self._batch.requests)))
        self._batch = _Batch()
        while (
            len(self._pending) > _BATCHES_AHEAD
            or sum(batch.size for batch, _ in self._pending) > (_BATCHES_AHEAD + 1) * BATCH_BYTES
        ):
            self._collect()

    def _collect(self) -> None:
        batch, answers = self._pending.popleft()
        for entries, facts in zip(batch.entries, answers.result(), strict=True):
            self._record(entries, facts)
        for path in batch.files:
            path.unlink(missing_ok=True)

    def _record(self, entries: list[Entry], facts: Facts) -> None:
        for entry in entries:
            problem = self._fork_problems.get(id(entry))
            own = facts.model_copy(update={"problem": problem}) if problem else facts
            self._found[id(entry)] = _found_file(entry, own)


def _found_file(entry: Entry, facts: Facts) -> FoundFile:

    return FoundFile(
        **vars(facts),
        path=entry.path,
        size=entry.data.size,
        created=entry.created,
        modified=entry.modified,
        mac_type=entry.mac_type,
        mac_creator=entry.mac_creator,
        resource_size=entry.resource.size if entry.resource else 0,
        hidden=entry.hidden,
        link=entry.link,
        short_path=entry.short_path,
    )


def _volume(filesystem: FileSystem, found: dict[int, FoundFile]) -> FoundVolume:
    return FoundVolume(
        kind=filesystem.kind,
        label=filesystem.label,
        created=filesystem.created,
        features=filesystem.features,
        details=filesystem.details,
        name_encoding=filesystem.name_encoding,
        files=[found.get(id(entry)) or _found_file(entry, Facts()) for entry in filesystem.files],
    )
