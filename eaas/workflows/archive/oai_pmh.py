"""Answering harvesters, who see what an anonymous visitor sees."""

import asyncio
import re
from collections.abc import Sequence
from datetime import datetime

from sqlalchemy import ColumnElement, case, func, select

from eaas.base.dates import now
from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.events import Event
from eaas.metadata import oai
from eaas.metadata.markup import Element, add, add_each, document
from eaas.metadata.oai import OaiError, Selection
from eaas.metadata.records import ArtifactRecord
from eaas.workflows.accounts.access import PUBLIC
from eaas.workflows.app.installation import Installation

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
    known = PUBLIC.condition() | Artifact.id.in_(await _withdrawn(transaction))
    if verb == "Identify":
        earliest = await transaction.scalar(select(func.min(Artifact.created_at)))
        add_each(
            result,
            repositoryName=installation.settings.site_name,
            baseURL=f"{site}/oai",
            protocolVersion="2.0",
            adminEmail=installation.settings.contact_email or _NO_ADDRESS,
            earliestDatestamp=earliest or now(),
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


async def _withdrawn(transaction: Transaction) -> set[str]:
    """Those that were once open to all. Of any other, not even the id is told."""
    query = (
        select(Event, Artifact.id, Artifact.access, Artifact.published_at)
        .join(Artifact)
        .where(~PUBLIC.condition(), Event.type.in_(("publication", "withdrawal", "modification")))
        .order_by(Event.id.desc())
    )
    published = select(Event.artifact_id).where(Event.type.in_(("publication", "withdrawal")))
    query = query.where(Artifact.id.in_(published))
    states: dict[str, Artifact] = {}
    once_open = set()
    # Each artifact's events are undone, from the latest back.
    for event, id, access, published_at in await transaction.execute(query):
        state = states.setdefault(id, Artifact(access=access, published_at=published_at))
        if event.type != "modification":
            state.published_at = event.at if event.type == "withdrawal" else None
        elif isinstance(change := event.detail.get("access"), dict):
            state.access = change.get("from", state.access)
        if PUBLIC.may_see(state):
            once_open.add(id)
    return once_open


async def _find(
    transaction: Transaction, known: ColumnElement[bool], identifier: str
) -> tuple[Artifact, datetime]:
    if named := re.fullmatch(f"{oai.IDENTIFIER_PREFIX}([a-z0-9]+)", identifier):
        query = select(Artifact, _CHANGED).where(known, Artifact.id == named[1])
        for artifact, changed in await transaction.execute(query):
            return artifact, changed
    raise OaiError("idDoesNotExist", "There is no such record.")


async def _list(
    transaction: Transaction,
    known: ColumnElement[bool],
    selection: Selection,
    verb: str,
    result: Element,
    site: str,
) -> None:
    format = oai.format_named(selection.prefix)
    wanted = [known, Artifact.id > selection.after]
    wanted += [selection.earliest <= _CHANGED] if selection.earliest else []
    wanted += [selection.latest >= _CHANGED] if selection.latest else []
    query = select(Artifact, _CHANGED).where(*wanted).order_by(Artifact.id).limit(PAGE)
    rows = [(artifact, changed) for artifact, changed in await transaction.execute(query)]
    if not rows:
        raise OaiError("noRecordsMatch", "No record is in that span.")
    left = await transaction.scalar(select(func.count(Artifact.id)).where(*wanted)) or 0
    if verb == "ListRecords":
        await asyncio.to_thread(_add_records, result, rows, format, site)
    else:
        for artifact, changed in rows:
            oai.add_header(result, artifact.id, changed, deleted=not PUBLIC.may_see(artifact))
    cursor = selection.cursor
    if cursor or left > PAGE:
        rest = selection.model_copy(update={"after": rows[-1][0].id, "cursor": cursor + PAGE})
        token = rest.token() if left > PAGE else None
        add(result, "resumptionToken", token, completeListSize=cursor + left, cursor=cursor)


def _add_records(
    parent: Element, rows: list[tuple[Artifact, datetime]], format: oai.MetadataFormat, site: str
) -> None:
    for artifact, changed in rows:
        record, is_open = add(parent, "record"), PUBLIC.may_see(artifact)
        oai.add_header(record, artifact.id, changed, deleted=not is_open)
        if is_open:
            described = format.write(ArtifactRecord.of(artifact), f"{site}/play/{artifact.id}")
            add(record, "metadata").append(described)
