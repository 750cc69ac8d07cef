"""Importing and exporting the graph."""

import asyncio
import contextlib
import re
from pathlib import Path
from typing import Literal

from pyoxigraph import RdfFormat, serialize
from sqlalchemy import select

from eaas.base.models import Model
from eaas.base.text import decode_unicode, read_limited
from eaas.base.yaml_file import YamlDocument
from eaas.catalog.database import Transaction
from eaas.catalog.tables.dependencies import GraphSource
from eaas.metadata.survey.parsing import legacy_encoding
from eaas.workflows.app.installation import Installation
from eaas.workflows.needs.graph.document import MAX_BYTES, Document, import_change, uncollected
from eaas.workflows.needs.graph.edit import edit
from eaas.workflows.needs.graph.rdf_reading import read_graph_rdf
from eaas.workflows.needs.graph.rdf_writing import PREFIXES, graph_triples
from eaas.workflows.needs.graph.rows import WHOLE_GRAPH
from eaas.workflows.needs.graph.store import graph_in
from eaas.workflows.needs.graph.yaml_format import graph_yaml, read_graph_yaml
from eaas.workflows.needs.sync import catch_up

FormatName = Literal["turtle", "rdfxml", "yaml"]
MEDIA_TYPES = {"turtle": "text/turtle", "rdfxml": "application/rdf+xml", "yaml": "application/yaml"}

_OPENINGS = {
    r"<\?xml|<!|<[\w:]+\s": RdfFormat.RDF_XML,
    r"@prefix|@base|(?i:prefix|base)\s|<|_:": RdfFormat.TURTLE,
    r'[\[{][^@]{0,200}"@(context|id|graph)"': RdfFormat.JSON_LD,
}


class Counts(Model):
    """What the file holds, whether or not the graph had it already."""

    types: int
    modules: int
    dependencies: int
    profiles: int


async def import_graph(
    installation: Installation, path: Path, agent: str, shown_as: str | None = None
) -> Counts:
    """Add a YAML or RDF file's facts as a curator's, all or nothing."""
    with uncollected():
        read = await asyncio.to_thread(_read, path, shown_as or str(path))
        document = await asyncio.to_thread(read.validate, Document)
        await catch_up(installation)
        await edit(installation, lambda graph: import_change(graph, document, read.where), agent)
    return Counts(
        types=len(document.types),
        modules=len({entry.id for entry in document.modules}),
        dependencies=len(document.dependencies),
        profiles=len(document.profiles),
    )


async def export_graph(installation: Installation, format: FormatName) -> bytes:
    await catch_up(installation)
    async with installation.database.read() as transaction:
        graph, sources = await graph_in(installation, transaction), await origins(transaction)
    if format == "yaml":
        return await asyncio.to_thread(graph_yaml, graph)
    syntax = RdfFormat.TURTLE if format == "turtle" else RdfFormat.RDF_XML
    triples = graph_triples(graph, sources)
    return await asyncio.to_thread(serialize, triples, format=syntax, prefixes=PREFIXES) or b""


async def origins(transaction: Transaction) -> list[GraphSource]:
    query = select(GraphSource).where(GraphSource.origin != WHOLE_GRAPH, GraphSource.stamp != "")
    return list(await transaction.scalars(query.order_by(GraphSource.origin)))


def _read(path: Path, source: str) -> YamlDocument:
    data = read_limited(path, MAX_BYTES)
    if encoding := legacy_encoding(data):
        with contextlib.suppress(LookupError, ValueError):
            data = data.decode(encoding).encode()
    text = decode_unicode(data, source)
    first = re.search(r"(?m)^[ \t]*([^#\s])", text)
    for opening, format in _OPENINGS.items():
        if first and re.compile(opening).match(text, first.start(1)):
            return read_graph_rdf(text, format, source)
    return read_graph_yaml(text, source)
