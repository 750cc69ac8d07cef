"""Files to train the advisor on: so many of each format, from the collection or a folder."""

import asyncio
import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import select

from eaas.base.errors import BadInput
from eaas.catalog.tables.media import Medium, MediumFile, name_encodings
from eaas.media.characterise import characterise_files
from eaas.media.filesystems import open_image
from eaas.media.findings import Facts, FoundFile
from eaas.workflows.copies.conversion.converter import Converter

_ROWS_AT_ONCE = 500


@dataclass(frozen=True)
class Sample:
    name: str
    facts: Facts
    path: Path
    """The file itself, or the image that holds it."""
    filesystem: int | None = None
    sessions: tuple[int, ...] = ()
    name_encodings: tuple[str | None, ...] = ()

    def as_file(self, spare: Path) -> Path:
        """Blocks. A file on a medium is written to `spare`."""
        if self.filesystem is None:
            return self.path
        try:
            with (
                open_image(self.path, self.sessions, self.name_encodings) as contents,
                spare.open("wb") as file,
            ):
                sides = contents.filesystems[self.filesystem : self.filesystem + 1]
                for entry in (e for side in sides for e in side.files if e.path == self.name):
                    file.writelines(entry.data.chunks())
                    return spare
        except BadInput as error:
            raise BadInput(f"{self.name}: {error}") from error
        raise BadInput(f"{self.name}: it can no longer be found on its medium")


class _Draw:
    """Those with the lowest checksums: as good as random, and the same each time."""

    def __init__(self, converter: Converter, size: int) -> None:
        self._converter, self._size = converter, size
        self._drawn: dict[str, dict[str, Sample]] = defaultdict(dict)

    def offer(self, samples: Iterable[Sample]) -> None:
        for sample in samples:
            format = self._converter.format_of(sample.facts)
            if format and sample.facts.sha256 and self._converter.targets(sample.facts):
                drawn = self._drawn[format.id]
                drawn.setdefault(sample.facts.sha256, sample)
                if len(drawn) > self._size:
                    del drawn[max(drawn)]

    @property
    def samples(self) -> list[Sample]:
        return [sample for drawn in self._drawn.values() for sample in drawn.values()]


async def from_collection(converter: Converter, size: int) -> list[Sample]:
    installation, draw = converter.installation, _Draw(converter, size)
    query = (
        select(MediumFile.record, MediumFile.filesystem, Medium.sha256, Medium.sessions)
        .add_columns(Medium.filesystems)
        .join(Medium, Medium.id == MediumFile.medium_id)
        .where(MediumFile.size > 0, Medium.sha256.is_not(None))
    )
    async with installation.database.read() as transaction:
        async for rows in (await transaction.stream(query)).partitions(_ROWS_AT_ONCE):
            for record, filesystem, sha256, sessions, volumes in rows:
                assert sha256
                file, image = FoundFile.model_validate(record), installation.store.path(sha256)
                names = tuple(name_encodings(volumes))
                draw.offer([Sample(file.path, file, image, filesystem, tuple(sessions), names)])
    return draw.samples


async def from_folder(converter: Converter, folder: Path, size: int) -> list[Sample]:
    if not await asyncio.to_thread(folder.is_dir):
        raise BadInput(f"{folder}: not a folder")
    draw = _Draw(converter, size)
    paths = (Path(parent, name) for parent, _, names in os.walk(folder) for name in names)
    found = characterise_files(paths, folder, converter.installation.sandbox)
    await asyncio.to_thread(draw.offer, (Sample(str(path), facts, path) for path, facts in found))
    return draw.samples
