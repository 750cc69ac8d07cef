"""An artifact's public description in Dublin Core."""

from eaas.metadata.markup import Element, add, root
from eaas.metadata.records import ArtifactRecord

ELEMENTS = "http://purl.org/dc/elements/1.1/"
OAI_DC = "http://www.openarchives.org/OAI/2.0/oai_dc/"
OAI_DC_SCHEMA = "http://www.openarchives.org/OAI/2.0/oai_dc.xsd"

MEDIA = {"cdrom": "CD-ROM", "floppy": "Floppy disk"}
PLATFORMS = {"dos": "DOS", "windows": "Windows", "mac": "Mac OS"}


def statements(artifact: ArtifactRecord, url: str | None = None) -> list[tuple[str, str]]:
    """Each element's name and text. Only what a visitor may read."""
    found = [
        ("title", artifact.title),
        *(("creator", artist) for artist in artifact.artists),
        ("date", str(artifact.year or "")),
        ("date", artifact.display_date),
        ("description", artifact.description),
        ("description", artifact.instructions),
        ("type", "InteractiveResource" if artifact.kind == "work" else "Software"),
        *(("format", MEDIA[medium.kind]) for medium in artifact.media),
        *(("format", PLATFORMS[platform]) for platform in artifact.platforms),
        ("identifier", url),
        ("identifier", artifact.id),
        ("identifier", artifact.archival_id),
        *(("identifier", other) for other in artifact.other_archival_ids),
        ("rights", artifact.rights),
    ]
    return [(name, text) for name, text in dict.fromkeys(found) if text]


def add_elements(parent: Element, artifact: ArtifactRecord, url: str | None = None) -> Element:
    for name, text in statements(artifact, url):
        add(parent, f"{{{ELEMENTS}}}{name}", text)
    return parent


def oai_dc(artifact: ArtifactRecord, url: str) -> Element:
    record = root(OAI_DC, "dc", OAI_DC_SCHEMA, oai_dc=OAI_DC, dc=ELEMENTS)
    return add_elements(record, artifact, url)
