"""An export in each of its formats. Everything here blocks."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from eaas.base.dates import now
from eaas.base.errors import Unavailable
from eaas.metadata.bag.writing import BagFile, bag_of
from eaas.metadata.dfxml import dfxml_document
from eaas.metadata.export import Export, json_document
from eaas.metadata.inventory import Part, inventory
from eaas.metadata.mets import mets_document
from eaas.metadata.plain_xml import xml_document
from eaas.metadata.premis import premis_document
from eaas.metadata.preservation import Preservation
from eaas.metadata.rdf import rdf_document
from eaas.workflows.app.installation import Installation
from eaas.workflows.archive.export.profile_bags import PackedGap

FormatName = Literal["json", "xml", "premis", "mets", "rdf", "dfxml", "bag"]


@dataclass(frozen=True)
class Package:
    """What every format is written from. A feature adds its files and events in `package`."""

    export: Export
    preservation: Preservation
    parts: list[Part]
    """The stored files that a bag carries."""


@dataclass(frozen=True)
class Document:
    name: str
    """In a bag."""
    media_type: str
    write: Callable[[Package], bytes]


_XML = "application/xml"
DOCUMENTS: dict[str, Document] = {
    "json": Document("artifact.json", "application/json", lambda p: json_document(p.export)),
    "xml": Document("artifact.xml", _XML, lambda p: xml_document(p.export)),
    "premis": Document("premis.xml", _XML, lambda p: premis_document(p.preservation)),
    "mets": Document("mets.xml", _XML, lambda p: mets_document(p.preservation, p.parts)),
    "rdf": Document("artifact.ttl", "text/turtle", lambda p: rdf_document(p.preservation)),
    "dfxml": Document("dfxml.xml", _XML, lambda p: dfxml_document(p.export)),
}


def package(export: Export, *, environment: bool = False, frozen: bool = False) -> Package:
    parts = inventory(export)
    wanted = {"environment": environment, "frozen": frozen}
    carried = [part for part in parts if wanted.get(part.role, True)]
    return Package(export, Preservation(export, parts), carried)


def render(export: Export, format: str) -> bytes:
    return DOCUMENTS[format].write(package(export))


def bag_files(
    installation: Installation, packed: Package, gap: PackedGap | None = None
) -> list[BagFile]:
    payload = [BagFile.of(document.name, document.write(packed)) for document in DOCUMENTS.values()]
    if gap:
        payload.append(BagFile.of("gap.json", gap.document.model_dump_json(indent=2).encode()))
    for part in (*packed.parts, *(gap.parts if gap else ())):
        stored = installation.store.path(part.sha256)
        if not stored.is_file():
            raise Unavailable(f"{part.name}: missing from the store; run `eaas verify`")
        payload.append(BagFile(part.path, stored.stat().st_size, part.sha256, stored))
    artifact = packed.export.artifact
    info = {
        "Source-Organization": installation.settings.site_name,
        "External-Identifier": artifact.archival_id or artifact.id,
        "External-Description": artifact.title,
        "Internal-Sender-Identifier": artifact.id,
        "Bagging-Date": now().date().isoformat(),
        "Bag-Software-Agent": packed.export.generator,
    }
    if stand_in := packed.export.stand_in:
        info["Internal-Sender-Description"] = str(stand_in)
    return bag_of(payload, info)
