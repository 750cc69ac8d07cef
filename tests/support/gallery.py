"""Works for the catalogue."""

from eaas.base.dates import now
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.base import new_id
from eaas.catalog.tables.evaluations import Rating
from eaas.media.summary import READING_VERSION
from eaas.workflows.artifacts.records import Description, set_published
from eaas.workflows.ingest.intake import ingest


async def add_work(installation, title, *, level=None, **fields):
    """One without media."""
    id = new_id()
    usual = {"published_at": now(), "source": "disc.iso", "reading": {}}
    usual["reading_version"] = READING_VERSION  # or a server would read its media again
    async with installation.database.write() as transaction:
        transaction.add(
            Artifact(id=id, fingerprint=id, title=title, sort_title=title.lower(), **usual | fields)
        )
        if level:
            await transaction.flush()
            transaction.add(Rating(artifact_id=id, level=level))
    return id


async def publish_probe(installation, probe):
    description = Description(title="Probe", artist="Anon", year=1998, instructions="Press keys.")
    id = (await ingest(installation, [probe], description, agent="test")).artifact.id
    await set_published(installation, id, True, "test")
    return id
