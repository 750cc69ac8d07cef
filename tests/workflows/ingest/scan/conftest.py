import hashlib
import os
import time

import pytest

from eaas.media.findings import Facts
from eaas.workflows.ingest.scan import characterisation as reading
from eaas.workflows.ingest.scan import files, moves
from eaas.workflows.ingest.scan.characterisation import is_settled
from eaas.workflows.ingest.scan.folders import Choices, folder_id
from eaas.workflows.ingest.scan.run import scan
from tests.support import until


class Collection:
    def __init__(self, installation, root):
        self.installation, self.root = installation, root
        root.mkdir()

    def __truediv__(self, name):
        return self.root / name

    def write(self, contents):
        for name, text in contents.items():
            (self / name).parent.mkdir(parents=True, exist_ok=True)
            (self / name).write_text(text)

    def move(self, old, new):
        (self / new).parent.mkdir(parents=True, exist_ok=True)
        (self / old).rename(self / new)

    def settled(self):
        now = time.time_ns()
        found = [os.lstat(f"{top}/{n}") for top, _, names in os.walk(self.root) for n in names]
        return all(is_settled(("", 0, s.st_mtime_ns, s.st_ctime_ns), now, now) for s in found)

    async def scan(self, include=None, exclude=None, sidecars=None, **options):
        await until(self.settled)
        choices = Choices(include, exclude, sidecars)
        return await scan(self.installation, self.root, choices, agent="test", **options)

    async def id(self):
        return await folder_id(self.installation, self.root)

    async def record(self, name):
        return await files.locate(self.installation, self / name)

    async def note(self, name, text):
        id = (await self.record(name)).id
        return await files.add_note(self.installation, id, files.NewNote(text=text), "test")

    async def notes(self, name):
        return [note.text for note in (await self.record(name)).notes]

    async def confirm(self, name, to=None):
        return await moves.confirm_move(self.installation, (await self.record(name)).id, to)

    async def moves(self):
        found = await moves.list_moves(self.installation, await self.id())
        return [(move.source, move.to, move.candidates) for move in found]


@pytest.fixture
def characterised(installation, tmp_path):
    return Collection(installation, tmp_path / "collection")


@pytest.fixture
def collection(characterised, monkeypatch):
    """Its scans take only checksums, since each start of the real readers costs half a second."""

    def checksums(paths, *_):
        for path in paths:
            yield path, Facts(sha256=hashlib.sha256(path.read_bytes()).hexdigest())

    monkeypatch.setattr(reading, "characterise_files", checksums)
    return characterised
