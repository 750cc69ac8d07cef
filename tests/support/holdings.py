"""Works that are rows and one stored file, which is far quicker than an ingest."""

from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.media import Medium, Original
from eaas.workflows.artifacts.records import set_published


async def plain_work(installation, title, *, publish=False):
    name, blob = f"{title}.iso", installation.store.add(f"the disc of {title}".encode())
    file = {"name": name, "sha256": blob.sha256, "size": blob.size}
    empty = {"tracks": [], "sessions": [], "filesystems": [], "warnings": [], "label": ""}
    medium = Medium(
        position=0, kind="cdrom", container="iso", originals=[Original(**file)], **file, **empty
    )
    names = {"title": title, "sort_title": title, "source": name, "fingerprint": blob.sha256}
    async with installation.database.write() as transaction:
        transaction.add(artifact := Artifact(reading={}, media=[medium], **names))
    if publish:
        await set_published(installation, artifact.id, True, "Ada")
    return artifact.id
