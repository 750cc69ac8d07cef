"""Each work's latest first look, beside the one before."""

import asyncio
import collections
from collections.abc import Collection

from sqlalchemy import func, select, tuple_

from eaas.base.errors import BadInput
from eaas.base.models import Model
from eaas.base.paging import OptionalPageQuery, cut_page
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.captures import FirstLook
from eaas.metadata.captures import FirstLookRecord
from eaas.workflows.app.installation import Installation
from eaas.workflows.review.first_look.comparison import circumstances, differences

_BATCH = 200


class Result(Model):
    artifact: str
    title: str
    look: FirstLookRecord
    previous: FirstLookRecord | None = None
    differences: list[str] = []
    """How it looks or behaves differently. Empty where it is unchanged."""
    circumstances: list[str] = []
    """What changed around it, such as the emulator's version."""


class ResultsQuery(OptionalPageQuery):
    changed: bool = False
    """Only the works that differ from their look before."""


async def page_of_results(
    installation: Installation, query: ResultsQuery
) -> tuple[list[Result], str | None]:
    """Looks are compared batch by batch, until the page is full."""
    order = (Artifact.sort_title, Artifact.id)
    works = select(Artifact.id).where(Artifact.id.in_(select(FirstLook.artifact_id)))
    async with installation.database.read() as transaction:
        if query.after:
            if (last := await transaction.get(Artifact, query.after)) is None:
                raise BadInput("after: take it from the page before")
            works = works.where(tuple_(*order) > (last.sort_title, last.id))
        ids = list(await transaction.scalars(works.order_by(*order)))
    found: list[Result] = []
    for start in range(0, len(ids), _BATCH):
        batch = await list_results(installation, ids[start : start + _BATCH])
        found += [result for result in batch if result.differences or not query.changed]
        if query.limit and len(found) > query.limit:
            break
    return cut_page(found, query.limit, lambda result: result.artifact)


async def list_results(
    installation: Installation, ids: Collection[str] | None = None
) -> list[Result]:
    """In order of title."""
    age = func.row_number().over(
        partition_by=FirstLook.artifact_id, order_by=FirstLook.created_at.desc()
    )
    numbered = select(FirstLook.id, age.label("age"))
    if ids is not None:
        numbered = numbered.where(FirstLook.artifact_id.in_(ids))
    aged = numbered.subquery()
    query = (
        select(Artifact.id, Artifact.title, FirstLook)
        .join(FirstLook, FirstLook.artifact_id == Artifact.id)
        .join(aged, aged.c.id == FirstLook.id)
        .where(aged.c.age <= 2)
        .order_by(Artifact.sort_title, Artifact.id, aged.c.age)
    )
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
