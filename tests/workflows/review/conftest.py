import pytest

from eaas.workflows.artifacts.records import Description, set_published
from eaas.workflows.ingest.intake import ingest


@pytest.fixture
def add(installation):
    async def add_work(disc, **description):
        described = Description(**{"title": disc.stem, "environment": "pc-boot"} | description)
        id = (await ingest(installation, [disc], described, agent="test")).artifact.id
        await set_published(installation, id, True, "test")
        return id

    return add_work
