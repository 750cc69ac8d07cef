"""The files to be copied, and getting them off their media."""

import asyncio
import contextlib
import hashlib
from collections.abc import AsyncIterator
from dataclasses import dataclass
from pathlib import Path

from sqlalchemy import select

from eaas.base.errors import BadInput
from eaas.base.progress import Progress, in_thread, unwatched
from eaas.base.threads import entered_in_thread
from eaas.catalog.store import Store
from eaas.catalog.tables.media import Medium, MediumFile
from eaas.media.filesystems import open_image
from eaas.media.filesystems.tree import Entry
from eaas.media.findings import FoundFile
from eaas.media.quicktime import flattened
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import find
from eaas.workflows.copies.conversion import Converter

_DAMAGED = "cannot be read from the stored disc; run `eaas verify`"


@dataclass(frozen=True)
class Order:
    """One file, and the format that it is wanted in."""

    medium: Medium
    filesystem: int
    file: FoundFile
    format: str

    @property
    def key(self) -> tuple[str, str]:
        return self.file.sha256 or "", self.format


async def orders_for(installation: Installation, converter: Converter, id: str) -> list[Order]:
    """One for each content on the artifact's media that browsers open only as a copy."""
    async with installation.database.read() as transaction:
        media = {medium.id: medium for medium in (await find(transaction, id, STAFF)).media}
        query = (
            select(MediumFile.medium_id, MediumFile.filesystem, MediumFile.record)
            .where(MediumFile.medium_id.in_(media), MediumFile.sha256.is_not(None))
            .where(MediumFile.size > 0)
            .order_by(MediumFile.id)
        )
        batches = (await transaction.stream(query)).partitions(500)
        rows = [row async for batch in batches for row in batch]

    def chosen() -> list[Order]:
        orders: dict[str | None, Order] = {}
        for medium, filesystem, record in rows:
            file = FoundFile.model_validate(record)
            twin = orders.get(file.sha256)
            # A hybrid's Macintosh side has the whole name, and the type that tells an encoding.
            is_better = twin is None or (file.mac_type and not twin.file.mac_type)
            if is_better and (target := converter.access_format(file)):
                orders[file.sha256] = Order(media[medium], filesystem, file, target.id)
        return list(orders.values())

    return await asyncio.to_thread(chosen)


class Disc:
    """A medium whose file systems have been read once, for any number of files."""

    def __init__(self, entries: dict[tuple[int, str], Entry]) -> None:
        self._entries, self._reading = entries, asyncio.Lock()

    async def extract(self, order: Order, target: Path) -> None:
        async with self._reading:
            await in_thread(lambda progress: self._write(order, target, progress), unwatched)

    def _write(self, order: Order, target: Path, progress: Progress) -> None:
        path, digest = order.file.path, hashlib.sha256()
        if (entry := self._entries.get((order.filesystem, path))) is None:
            raise BadInput(f"{path}: {_DAMAGED}")
        advance = progress("Reading", entry.data.size)
        with target.open("xb") as output:
            try:
                for chunk in entry.data.chunks():
                    output.write(chunk)
                    digest.update(chunk)
                    advance(len(chunk))
                if movie := flattened(entry):
                    output.seek(0)
                    output.writelines(movie)
            except BadInput as error:
                raise BadInput(f"{path}: {_DAMAGED}") from error
        if digest.hexdigest() != order.file.sha256:
            raise BadInput(f"{path}: {_DAMAGED}")


@contextlib.asynccontextmanager
async def opened(store: Store, medium: Medium) -> AsyncIterator[Disc]:
    path = store.path(medium.sha256 or "")
    if not await asyncio.to_thread(path.is_file):
        raise BadInput(f"{medium.name}: missing from the store; run `eaas verify`")
    async with entered_in_thread(
        open_image(path, medium.sessions, medium.name_encodings)
    ) as contents:
        volumes = enumerate(contents.filesystems)
        yield Disc({(n, entry.path): entry for n, volume in volumes for entry in volume.files})
