"""Answering harvesters, who see what an anonymous visitor sees."""

import asyncio
import re
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import ColumnElement, Subquery, case, func, select, union_all

from eaas.base.dates import now
from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.holdings import Deletion
from eaas.metadata import oai
from eaas.metadata.markup import Element, add, add_each, document
from eaas.metadata.oai import OaiError, Selection
from eaas.metadata.records import ArtifactRecord
from eaas.workflows.accounts.access import PUBLIC
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.disclosure import no_longer_public

PAGE = 100
_NO_ADDRESS = "not-given@example.invalid"

_IMPORTED = (
    select(func.max(Event.at))
    .where(Event.artifact_id == Artifact.id, Event.type == "import")
    .correlate(Artifact)
    .scalar_subquery()
)
# An imported artifact keeps its dates, but is new to whoever harvests this site.
_CHANGED = case((Artifact.updated_at < _IMPORTED, _IMPORTED), else_=Artifact.updated_at)


class _Item(NamedTuple):
    id: str
    changed: datetime
    artifact: Artifact | None
    """None for a deleted record."""


async def answer_harvester(
    installation: Installation, site: str, pairs: Sequence[tuple[str, str]]
) -> bytes:
    """`site` is the address of the catalogue, without a closing slash."""
    arguments: dict[str, str] = {}
    try:
        arguments = oai.read_arguments(pairs)
        answer = oai.envelope(f"{site}/oai", arguments)
        async with installation.database.read() as transaction:
            await _answer(installation, transaction, site, arguments, answer)
    except OaiError as error:
        answer = oai.envelope(f"{site}/oai", arguments)
        add(answer, "error", str(error), code=error.code)
    return document(answer)


async def _answer(
    installation: Installation,
    transaction: Transaction,
    site: str,
    arguments: dict[str, str],
    answer: Element,
) -> None:
    verb = arguments["verb"]
    if verb == "ListSets" or "set" in arguments:
        raise OaiError("noSetHierarchy", "This collection has no sets.")
    result = add(answer, verb)
    known = await _known(transaction)
    if verb == "Identify":
        firsts = [
            await transaction.scalar(select(func.min(at)))
            for at in (Artifact.created_at, Deletion.at)
        ]
        add_each(
            result,
            repositoryName=installation.settings.site_name,
            baseURL=f"{site}/oai",
            protocolVersion="2.0",
            adminEmail=installation.settings.contact_email or _NO_ADDRESS,
            earliestDatestamp=min(filter(None, firsts), default=now()),
            deletedRecord="persistent",
            granularity="YYYY-MM-DDThh:mm:ssZ",
        )
    elif verb == "ListMetadataFormats":
        if "identifier" in arguments:
            await _find(transaction, known, arguments["identifier"])
        for prefix, format in oai.FORMATS.items():
            entry = add_each(add(result, "metadataFormat"), metadataPrefix=prefix)
            add_each(entry, schema=format.schema, metadataNamespace=format.namespace)
    elif verb == "GetRecord":
        found = await _find(transaction, known, arguments["identifier"])
        _add_records(result, [found], oai.format_named(arguments["metadataPrefix"]), site)
    else:
        await _list(transaction, known, Selection.of(arguments), verb, result, site)


async def _known(transaction: Transaction) -> Subquery:
    """The `id` and `changed` of all that are or were open to all. No other's id is told."""
    deleted = select(Deletion.id, Deletion.at).where(Deletion.was_public)
    is_told = (
        PUBLIC.condition()
        | Artifact.id.in_(await no_longer_public(transaction))
        # An import can bring a deleted artifact back.
        | Artifact.id.in_(deleted.with_only_columns(Deletion.id))
    )
    held = select(Artifact.id, _CHANGED.label("changed")).where(is_told)
    return union_all(held, deleted.where(Deletion.id.not_in(select(Artifact.id)))).subquery()


async def _items(
    transaction: Transaction, known: Subquery, *wanted: ColumnElement[bool]
) -> list[_Item]:
    query = select(known.c.id, known.c.changed).where(*wanted).order_by(known.c.id).limit(PAGE)
    changes = dict((await transaction.execute(query)).all())
    shown = select(Artifact).where(Artifact.id.in_(changes), PUBLIC.condition())
    artifacts = {artifact.id: artifact for artifact in await transaction.scalars(shown)}
    return [_Item(id, changed, artifacts.get(id)) for id, changed in changes.items()]


async def _find(transaction: Transaction, known: Subquery, identifier: str) -> _Item:
    if named := re.fullmatch(f"{oai.IDENTIFIER_PREFIX}([a-z0-9]+)", identifier):
        for item in await _items(transaction, known, known.c.id == named[1]):
            return item
    raise OaiError("idDoesNotExist", "There is no such record.")


async def _list(
    transaction: Transaction,
    known: Subquery,
    selection: Selection,
    verb: str,
    result: Element,
    site: str,
) -> None:
    format = oai.format_named(selection.prefix)
    wanted = [known.c.id > selection.after]
    wanted += [known.c.changed >= selection.earliest] if selection.earliest else []
    wanted += [known.c.changed <= selection.latest] if selection.latest else []
    rows = await _items(transaction, known, *wanted)
    if not rows:
        raise OaiError("noRecordsMatch", "No record is in that span.")
    left = await transaction.scalar(select(func.count(known.c.id)).where(*wanted)) or 0
    if verb == "ListRecords":
        await asyncio.to_thread(_add_records, result, rows, format, site)
    else:
        for id, changed, artifact in rows:
            oai.add_header(result, id, changed, deleted=artifact is None)
    cursor = selection.cursor
    if cursor or left > PAGE:
        rest = selection.model_copy(update={"after": rows[-1].id, "cursor": cursor + PAGE})
        token = rest.token() if left > PAGE else None
        add(result, "resumptionToken", token, completeListSize=cursor + left, cursor=cursor)


def _add_records(parent: Element, rows: list[_Item], format: oai.MetadataFormat, site: str) -> None:
    for id, changed, artifact in rows:
        record = add(parent, "record")
        oai.add_header(record, id, changed, deleted=artifact is None)
        if artifact:
            described = format.write(ArtifactRecord.of(artifact), f"{site}/play/{artifact.id}")
            add(record, "metadata").append(described)
