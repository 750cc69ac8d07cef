"""Works of small discs, and the operations on them that are killed at each step."""

from pathlib import Path

from eaas.workflows.accounts.access import STAFF
from eaas.workflows.artifacts.records import Description, get_artifact
from eaas.workflows.composition.editing import add_media
from eaas.workflows.composition.merging import merge
from eaas.workflows.ingest.intake import ingest
from tests.guests import data_disc


def discs(folder, labels):
    return [data_disc(folder / f"{c.lower()}.iso", c, {f"{c}.TXT": c.encode()}) for c in labels]


async def take(installation, *paths, publish=False, overwrite=False, **fields):
    described = Description(**fields)
    return await ingest(
        installation, paths, described, agent="ada", publish=publish, overwrite=overwrite
    )


async def work_of(installation, *paths, **fields):
    return (await take(installation, *paths, **fields)).artifact.id


async def labels_of(installation, id):
    return "".join(medium.label for medium in (await get_artifact(installation, id, STAFF)).media)


async def replace_first(installation, id, path):
    await add_media(installation, id, [Path(path)], "ada", replaces=0)


async def merge_two(installation, id, other):
    await merge(installation, id, other, "ada")
