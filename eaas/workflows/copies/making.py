"""Making the access copy of one file, with its event."""

import asyncio
import re
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Select, delete, select

from eaas.base.errors import BadInput, Unavailable
from eaas.base.models import Model, Text
from eaas.base.threads import entered_in_thread
from eaas.catalog.database import Transaction
from eaas.catalog.store import Staged
from eaas.catalog.tables.base import new_id
from eaas.catalog.tables.copies import AccessCopy, CopyFailure
from eaas.catalog.tables.events import Event
from eaas.media.findings import FoundFile
from eaas.metadata.copies import CopyRecord
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.freeing import free_released, release, storing
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.files import find_file
from eaas.workflows.artifacts.records import find
from eaas.workflows.copies.conversion import Converter, Report, open_converter
from eaas.workflows.copies.sources import Disc, Order, opened

# Not the end of a Macintosh name such as “Title 1.2”.
_EXTENSION = re.compile(r"(?<=.)\.(?!\d+$)[A-Za-z0-9]{1,4}$")
_FROM_REPORT = {"format_name", "puid", "mime", "sha256", "size", "lossless", "losses", "converters"}


class Choice(Model):
    id: str
    name: str


class Failure(Model):
    source_sha256: str
    format: str
    cause: str
    """It begins with the file's path."""


class FileCopies(Model):
    formats: list[Choice]
    """What the file can become. The one for browsers is first."""
    copies: list[CopyRecord]
    failures: list[Failure]


class CopyRequest(Model):
    format: Text | None = None
    """One of the file's `formats`; else the first."""
    again: bool = False
    """Replace the copy that exists. It stays if the conversion fails."""


def _choices(converter: Converter, file: FoundFile) -> list[Choice]:
    if not (file.sha256 and file.size):
        return []
    usual = converter.access_format(file)
    targets = sorted(converter.targets(file), key=lambda target: target != usual)
    return [Choice(id=target.id, name=target.name) for target in targets]


async def copies_of_file(installation: Installation, id: str, file_id: str) -> FileCopies:
    medium, row = await find_file(installation, id, file_id)
    async with open_converter(installation) as converter:
        formats = _choices(converter, FoundFile.model_validate(row.record))
    own = {"artifact_id": medium.artifact_id, "source_sha256": row.sha256}
    async with installation.database.read() as transaction:
        copies = await transaction.scalars(select(AccessCopy).filter_by(**own))
        failures = await transaction.scalars(select(CopyFailure).filter_by(**own))
        return FileCopies(
            formats=formats,
            copies=[CopyRecord.model_validate(copy, from_attributes=True) for copy in copies],
            failures=[Failure.model_validate(each, from_attributes=True) for each in failures],
        )


async def copy_file(
    installation: Installation, id: str, file_id: str, wanted: CopyRequest, agent: str
) -> CopyRecord:
    """A copy that exists already is given as it is, unless it is wanted `again`."""
    medium, row = await find_file(installation, id, file_id)
    file = FoundFile.model_validate(row.record)
    async with open_converter(installation) as converter:
        if not (formats := [choice.id for choice in _choices(converter, file)]):
            raise BadInput(f"{file.path}: no converter reads this file")
        order = Order(medium, row.filesystem, file, (wanted.format or formats[0]).lower())
        if order.format not in formats:
            raise BadInput(
                f"{file.path}: it can become {', '.join(formats)}, but not “{order.format[:40]}”"
            )
        async with installation.database.read() as transaction:
            copy = await transaction.scalar(_existing(order))
        if copy is None or wanted.again:
            async with opened(installation.store, medium) as disc:
                copy = await make(installation, converter, disc, order, agent, again=wanted.again)
            await free_released(installation)
    return CopyRecord.model_validate(copy, from_attributes=True)


async def make(
    installation: Installation,
    converter: Converter,
    disc: Disc,
    order: Order,
    agent: str,
    *,
    again: bool = False,
) -> AccessCopy:
    """BadInput and Unavailable are noted as the file's failure, and raised."""
    store, file = installation.store, order.file
    async with storing(installation) as lease, entered_in_thread(store.staging()) as folder:
        source, made = folder / "source", folder / "copy"
        try:
            await disc.extract(order, source)
            report = await converter.convert(source, order.format, made, name=file.path, facts=file)
        except (BadInput, Unavailable) as error:
            await note_failure(installation, order, str(error), agent)
            raise
        await asyncio.to_thread(lease.keep, Staged(report.sha256, report.size, made))
        return await _record(installation, order, report, agent, again)


async def _record(
    installation: Installation, order: Order, report: Report, agent: str, again: bool
) -> AccessCopy:
    stem = _EXTENSION.sub("", order.file.path.rpartition("/")[2])
    async with installation.database.write() as transaction:
        await find(transaction, order.medium.artifact_id, STAFF)
        if earlier := await transaction.scalar(_existing(order)):
            if not again:
                release(transaction, [report.sha256])
                return earlier
            await drop_copies(transaction, [earlier], agent)
        copy = AccessCopy(
            id=new_id(),
            source_path=order.file.path,
            name=f"{stem}.{report.extension}",
            report=report.model_dump(mode="json"),
            agent=agent,
            **report.model_dump(include=_FROM_REPORT),
            **_identity(order),
        )
        told = {"copy": copy.id, "lossless": report.lossless, "losses": report.losses}
        transaction.add_all([copy, _event(order, agent, outcome="success", **told)])
        await transaction.execute(delete(CopyFailure).filter_by(**_identity(order)))
    return copy


async def drop_copies(transaction: Transaction, copies: Sequence[AccessCopy], agent: str) -> None:
    """Of one artifact. Call `free_released` once the transaction has ended."""
    were = [{"id": copy.id, "name": copy.name, "sha256": copy.sha256} for copy in copies]
    detail = {"access_copies": {"from": were, "to": None}}
    transaction.add(
        Event(artifact_id=copies[0].artifact_id, type="modification", agent=agent, detail=detail)
    )
    release(transaction, (copy.sha256 for copy in copies))
    for copy in copies:
        await transaction.delete(copy)
    await transaction.flush()


async def note_failure(installation: Installation, order: Order, cause: str, agent: str) -> None:
    if not cause.startswith(f"{order.file.path}:"):
        cause = f"{order.file.path}: {cause}"
    async with installation.database.write() as transaction:
        await find(transaction, order.medium.artifact_id, STAFF)
        await transaction.merge(CopyFailure(cause=cause, **_identity(order)))
        transaction.add(_event(order, agent, outcome="failure", cause=cause))


def _identity(order: Order) -> dict[str, Any]:
    sha256, format = order.key
    return {"artifact_id": order.medium.artifact_id, "source_sha256": sha256, "format": format}


def _existing(order: Order) -> Select[AccessCopy]:
    return select(AccessCopy).filter_by(**_identity(order))


def _event(order: Order, agent: str, **told: object) -> Event:
    sha256, format = order.key
    detail = {"source": order.file.path, "source_sha256": sha256, "format": format, **told}
    return Event(artifact_id=order.medium.artifact_id, type="migration", agent=agent, detail=detail)
