"""METS 1.12, with Dublin Core and PREMIS."""

from pathlib import PurePosixPath
from urllib.parse import quote
from uuid import UUID

from lxml import etree

from eaas.base.dates import now
from eaas.metadata import dublin_core, premis
from eaas.metadata.inventory import Part
from eaas.metadata.markup import XSI, Element, add, document, legal, root
from eaas.metadata.preservation import Preservation, identifier
from eaas.metadata.records import ArtifactRecord

NAMESPACE = "http://www.loc.gov/METS/"
SCHEMA = "https://www.loc.gov/standards/mets/version1121/mets.xsd"
_OF_THE_WORK = "amd-work"
_XLINK = "http://www.w3.org/1999/xlink"
# In the order that the schema asks for.
_SECTIONS = {"object": "techMD", "rights": "rightsMD", "event": "digiprovMD", "agent": "digiprovMD"}


def mets_document(preservation: Preservation, parts: list[Part]) -> bytes:
    """`parts` are the files that go with it, each at its path beside the document."""
    artifact = preservation.export.artifact
    mets = _described(artifact, None, premis=premis.NAMESPACE, xlink=_XLINK)
    mets.set(f"{{{XSI}}}schemaLocation", f"{NAMESPACE} {SCHEMA} {premis.NAMESPACE} {premis.SCHEMA}")
    # metsrw compares this with the time as text, and takes a “Z” in this second for the future.
    header = add(mets, "metsHdr", CREATEDATE=now().isoformat(timespec="seconds"))
    creator = add(header, "agent", ROLE="CREATOR", TYPE="OTHER", OTHERTYPE="SOFTWARE")
    add(creator, "name", preservation.export.generator)
    mets.insert(0, header)
    ids = {part.path: identifier(preservation.file_id(part.path)) for part in parts}
    _administrative(mets, preservation, {preservation.file_id(p): id for p, id in ids.items()})
    files = add(mets, "fileSec")
    groups = {
        role: add(files, "fileGrp", USE=role) for role in dict.fromkeys(p.role for p in parts)
    }
    for part in parts:
        _file(groups[part.role], part, ids)
    _directories(mets, artifact, ids)
    work, media = _structure(mets, artifact, "logical")
    roles = dict.fromkeys(part.role for part in parts if part.medium is None)
    divisions = {role: add(work, "div", TYPE=role) for role in roles}
    for part in parts:
        division = divisions[part.role] if part.medium is None else media[part.medium]
        add(division, "fptr", FILEID=f"file-{ids[part.path]}")
    return document(mets)


def public_mets(artifact: ArtifactRecord, url: str) -> Element:
    """Without files or PREMIS, which names curators and repeats their notes."""
    mets = _described(artifact, url)
    _structure(mets, artifact, "physical")
    return mets


def _described(artifact: ArtifactRecord, url: str | None, **prefixes: str) -> Element:
    mets = root(NAMESPACE, "mets", SCHEMA, mets=NAMESPACE, dc=dublin_core.ELEMENTS, **prefixes)
    mets.set("OBJID", artifact.id)
    mets.set("LABEL", legal(artifact.title))
    wrap = add(add(mets, "dmdSec", ID=f"dc-{artifact.id}"), "mdWrap", MDTYPE="DC")
    dublin_core.add_elements(add(wrap, "xmlData"), artifact, url)
    return mets


def _structure(mets: Element, artifact: ArtifactRecord, type: str) -> tuple[Element, list[Element]]:
    structure = add(mets, "structMap", TYPE=type)
    work = add(structure, "div", TYPE=artifact.kind, LABEL=artifact.title)
    work.set("DMDID", f"dc-{artifact.id}")
    return work, [
        add(work, "div", TYPE=medium.kind, ORDER=number, LABEL=medium.label or None)
        for number, medium in enumerate(artifact.media, 1)
    ]


def _directories(mets: Element, artifact: ArtifactRecord, ids: dict[str, UUID]) -> None:
    """The files as they lie in a bag. Archivematica reads no other kind of structure."""
    top = add(add(mets, "structMap", TYPE="physical"), "div", TYPE="Directory", LABEL=artifact.id)
    top.set("DMDID", f"dc-{artifact.id}")
    top.set("ADMID", _OF_THE_WORK)
    folders = {PurePosixPath(): top}
    for name, id in ids.items():
        path = PurePosixPath(name)
        for folder in reversed(path.parents):
            if folder not in folders:
                parent = folders[folder.parent]
                folders[folder] = add(parent, "div", TYPE="Directory", LABEL=folder.name)
        item = add(folders[path.parent], "div", TYPE="Item", LABEL=path.name)
        add(item, "fptr", FILEID=f"file-{id}")


def _administrative(mets: Element, preservation: Preservation, ids: dict[str, UUID]) -> None:
    """An amdSec for each of the files with `ids`, as Archivematica has it, and one for the rest."""
    whole, of_the_work = premis.premis(preservation), add(mets, "amdSec", ID=_OF_THE_WORK)
    for kind, section in _SECTIONS.items():
        elements = [child for child in whole if etree.QName(child).localname == kind]
        for number, element in enumerate(elements, 1):
            file = ids.get(element[0][1].text or "") if kind == "object" else None
            parent = add(mets, "amdSec", ID=f"amd-{file}") if file else of_the_work
            # Without it, metsrw takes the element for PREMIS 2 and finds nothing in it.
            element.set("version", "3.0")
            holder = add(parent, section, ID=f"{kind}-{number}")
            add(add(holder, "mdWrap", MDTYPE=f"PREMIS:{kind.upper()}"), "xmlData").append(element)


def _file(group: Element, part: Part, ids: dict[str, UUID]) -> None:
    id = ids[part.path]
    file = add(
        group,
        "file",
        ID=f"file-{id}",
        # A derived file is in the group of its source.
        GROUPID=f"Group-{ids[part.sources[0]] if part.sources else id}",
        MIMETYPE=part.formats[0].mime,
        SIZE=part.size,
        CHECKSUM=part.sha256,
        CHECKSUMTYPE="SHA-256",
        ADMID=f"amd-{id}",
    )
    add(file, "FLocat", LOCTYPE="URL").set(f"{{{_XLINK}}}href", quote(part.path))
