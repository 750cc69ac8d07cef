"""What queries see, in the terms of an artifact's RDF export. Accounts are never part of it."""

import asyncio
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from pyoxigraph import Literal, NamedNode, RdfFormat, Triple, serialize
from sqlalchemy import select

from eaas.base.credits import artists_in
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.media import Medium, MediumFile
from eaas.catalog.tables.scans import ScanFile, ScanFolder, ScanNote
from eaas.metadata.rdf import node
from eaas.workflows.app.installation import Installation
from eaas.workflows.needs.graph.import_export import origins
from eaas.workflows.needs.graph.rdf_writing import graph_triples, say, term
from eaas.workflows.needs.graph.store import graph_in
from eaas.workflows.needs.sync import catch_up

_BATCH = 2000


async def write_snapshot(installation: Installation, path: Path) -> None:
    tables: dict[Any, Callable[[Any], Iterable[Triple]]] = {
        Artifact: _artifact,
        Medium: _medium,
        MediumFile: _medium_file,
        ScanFolder: _folder,
        ScanFile: _scanned_file,
        ScanNote: _note,
    }
    await catch_up(installation)
    async with installation.database.read() as transaction:
        graph = await graph_in(installation, transaction)
        await asyncio.to_thread(_append, path, graph_triples(graph, await origins(transaction)))
        for table, describe in tables.items():
            rows = await transaction.stream(select(table.__table__))
            async for batch in rows.partitions(_BATCH):
                triples = (triple for row in batch for triple in describe(row))
                await asyncio.to_thread(_append, path, triples)


def _append(path: Path, triples: Iterable[Triple]) -> None:
    with path.open("ab") as file:
        serialize(triples, file, RdfFormat.N_TRIPLES)


def _artifact(row: Any) -> Iterator[Triple]:
    return say(
        node(row.id),
        ("rdf:type", term("premis:IntellectualEntity")),
        ("dcterms:identifier", row.id),
        ("dcterms:identifier", row.archival_id),
        ("dcterms:title", row.title),
        *(("dcterms:creator", artist) for artist in artists_in(row.artist)),
        ("dcterms:date", row.year and str(row.year)),
        ("dcterms:created", row.display_date),
        ("dcterms:description", row.description),
        ("dcterms:rights", row.rights),
        ("eaas:kind", row.kind),
        ("eaas:access", row.access),
        ("eaas:published", row.published_at is not None),
        ("eaas:environment", row.environment),
        *(("eaas:platform", platform) for platform in row.platforms),
    )


def _medium(row: Any) -> Iterator[Triple]:
    return say(
        node(f"medium/{row.id}"),
        ("rdf:type", term("eaas:Medium")),
        ("dcterms:isPartOf", node(row.artifact_id)),
        ("rdfs:label", row.name),
        ("eaas:kind", row.kind),
        ("premis:size", row.size),
        ("eaas:sha256", row.sha256),
    )


def _medium_file(row: Any) -> Iterator[Triple]:
    return _file(node(f"medium-file/{row.id}"), node(f"medium/{row.medium_id}"), row, row.record)


def _folder(row: Any) -> Iterator[Triple]:
    return say(node(f"folder/{row.id}"), ("rdf:type", term("eaas:Folder")), ("eaas:path", row.path))


def _scanned_file(row: Any) -> Iterator[Triple]:
    file = node(f"scanned-file/{row.id}")
    yield from _file(file, node(f"folder/{row.folder_id}"), row, row.facts)
    modified = row.modified and Literal(row.modified.isoformat(), datatype=term("xsd:dateTime"))
    yield from say(
        file,
        ("rdf:type", term("eaas:ScannedFile")),
        ("eaas:state", row.state),
        ("dcterms:modified", modified),
        ("eaas:artifact", row.artifact_id and node(row.artifact_id)),
    )


def _note(row: Any) -> Iterator[Triple]:
    return say(node(f"scanned-file/{row.file_id}"), ("premis:note", row.text))


def _file(
    file: NamedNode, within: NamedNode, row: Any, facts: Mapping[str, Any]
) -> Iterator[Triple]:
    yield from say(
        file,
        ("rdf:type", term("premis:File")),
        ("dcterms:isPartOf", within),
        ("eaas:path", row.path),
        ("premis:size", row.size),
        ("eaas:sha256", row.sha256),
        ("eaas:puid", facts.get("puid")),
        ("eaas:formatName", facts.get("format_name")),
        ("eaas:mime", facts.get("mime")),
        ("eaas:category", facts.get("category")),
    )
    for name, value in facts.get("metadata", {}).items():
        if isinstance(value, str | int | float):
            yield Triple(file, term(f"embedded:{name}"), Literal(value))
