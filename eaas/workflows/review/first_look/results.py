"""Each work's latest first look, beside the one before."""

import asyncio
import collections
from collections.abc import Collection

from sqlalchemy import func, select

from eaas.base.models import Model
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.captures import FirstLook
from eaas.metadata.captures import FirstLookRecord
from eaas.workflows.app.installation import Installation
from eaas.workflows.review.first_look.comparison import circumstances, differences


class Result(Model):
    artifact: str
    title: str
    look: FirstLookRecord
    previous: FirstLookRecord | None = None
    differences: list[str] = []
    """How it looks or behaves differently. Empty where it is unchanged."""
    circumstances: list[str] = []
    """What changed around it, such as the emulator's version."""


async def list_results(
    installation: Installation, ids: Collection[str] | None = None
) -> list[Result]:
    """In order of title."""
    age = func.row_number().over(
        partition_by=FirstLook.artifact_id, order_by=FirstLook.created_at.desc()
    )
    aged = select(FirstLook.id, age.label("age")).subquery()
    query = (
        select(Artifact.id, Artifact.title, FirstLook)
        .join(FirstLook, FirstLook.artifact_id == Artifact.id)
        .join(aged, aged.c.id == FirstLook.id)
        .where(aged.c.age <= 2)
        .order_by(Artifact.sort_title, Artifact.id, aged.c.age)
    )
    if ids is not None:
        query = query.where(Artifact.id.in_(ids))
    looks = collections.defaultdict(list)
    async with installation.database.read() as transaction:
        for id, title, look in await transaction.execute(query):
            looks[id, title].append(look)
    return await asyncio.to_thread(lambda: [_result(*key, *rows) for key, rows in looks.items()])


def _result(id: str, title: str, latest: FirstLook, earlier: FirstLook | None = None) -> Result:
    look = FirstLookRecord.of(latest)
    if earlier is None:
        return Result(artifact=id, title=title, look=look)
    previous = FirstLookRecord.of(earlier)
    return Result(
        artifact=id,
        title=title,
        look=look,
        previous=previous,
        differences=differences(previous, look),
        circumstances=circumstances(previous, look),
    )
