"""Every artifact, with how far the curators have got with it."""

from typing import Annotated, Any, Literal, get_args

from pydantic import Field
from sqlalchemy import ColumnElement, case, cast, exists, func, or_, select, tuple_, types

from eaas.base.models import Model, Text
from eaas.base.paging import Limit, cut_page
from eaas.catalog.tables.artifacts import Access, Alias, Artifact, ArtifactKind
from eaas.catalog.tables.desk import DescriptionDraft
from eaas.catalog.tables.evaluations import Evaluation
from eaas.media.summary import Family
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import find, sort_key
from eaas.workflows.review.playability import Obstacle, cannot_start, lacks_environment, obstacles

Status = Literal["new", "needs-environment", "evaluated", "published"]
_MOST_WORDS = 12


class Filter(Model):
    q: Annotated[Text, Field(max_length=500)] = ""
    """Words of the title, artist, archival id, id or source's name."""
    status: Status | None = None
    """`needs-environment` finds published artifacts too."""
    playable: bool | None = None
    platform: Family | None = None
    environment: Annotated[Text, Field(max_length=200)] | None = None
    access: Access | None = None
    kind: ArtifactKind | None = None


class WorkListQuery(Filter):
    limit: Limit = 50
    after: str | None = None
    """The id after which to go on. That artifact need not pass the filter."""


class WorkListEntry(Model):
    id: str
    title: str
    artist: str
    year: int | None
    display_date: str
    archival_id: str | None
    kind: ArtifactKind
    platforms: list[Family]
    environment: str | None
    access: Access
    thumbnail_sha256: str | None
    status: Status
    has_draft: bool
    """Whether the caller has unsaved changes to it."""
    playable: bool = True
    obstacle: Obstacle | None = None


class Counts(Model):
    total: int
    statuses: dict[Status, int]
    """A published artifact that needs an environment counts under both."""
    unplayable: int


async def list_work(
    installation: Installation, wanted: WorkListQuery, agent: str
) -> tuple[list[WorkListEntry], str | None]:
    """A page in order of title, and the `after` that gives the next one."""
    conditions = _conditions(wanted)
    if wanted.playable is not None:
        blocked = await cannot_start(installation)
        conditions.append(~blocked if wanted.playable else blocked)
    async with installation.database.read() as transaction:
        unready = await lacks_environment(transaction, installation)
        status = _status(unready)
        derived = {
            "status": status,
            "thumbnail_sha256": Artifact.thumbnail,
            "has_draft": exists().where(
                DescriptionDraft.artifact_id == Artifact.id, DescriptionDraft.agent == agent
            ),
        }
        columns: list[ColumnElement[Any]] = [
            derived[name].label(name) if name in derived else getattr(Artifact, name)
            for name, field in WorkListEntry.model_fields.items()
            if field.is_required()
        ]
        query = select(*columns).where(*conditions)
        if wanted.status:
            query = query.where(
                unready if wanted.status == "needs-environment" else status == wanted.status
            )
        if wanted.after:
            last = await find(transaction, wanted.after, STAFF)
            query = query.where(
                tuple_(Artifact.sort_title, Artifact.id) > (last.sort_title, last.id)
            )
        query = query.order_by(Artifact.sort_title, Artifact.id).limit(wanted.limit + 1)
        rows = (await transaction.execute(query)).mappings().all()
    known = await obstacles(installation, [row["id"] for row in rows])
    found = [
        WorkListEntry(**row, playable=row["id"] not in known, obstacle=known.get(row["id"]))
        for row in map(dict, rows)
    ]
    return cut_page(found, wanted.limit, lambda entry: entry.id)


async def count_work(installation: Installation, wanted: Filter) -> Counts:
    """How many pass the filter, whatever it says of `status` and `playable`."""
    blocked = await cannot_start(installation)
    async with installation.database.read() as transaction:
        unready = await lacks_environment(transaction, installation)
        marks = _status(unready).label("status"), unready.label("unready"), blocked.label("blocked")
        each = select(*marks).where(*_conditions(wanted)).subquery()
        groups = (await transaction.execute(select(each, func.count()).group_by(*each.c))).all()
    statuses: dict[Status, int] = {
        status: sum(group[-1] for group in groups if group.status == status)
        for status in get_args(Status)
    }
    return Counts(
        total=sum(statuses.values()),
        statuses=statuses | {"needs-environment": sum(g[-1] for g in groups if g.unready)},
        unplayable=sum(group[-1] for group in groups if group.blocked),
    )


def _status(unready: ColumnElement[bool]) -> ColumnElement[str]:
    return case(
        (Artifact.published_at.is_not(None), "published"),
        (unready, "needs-environment"),
        (exists().where(Evaluation.artifact_id == Artifact.id), "evaluated"),
        else_="new",
    )


def _conditions(wanted: Filter) -> list[ColumnElement[bool]]:
    exact = wanted.model_dump(include={"environment", "access", "kind"}, exclude_none=True)
    conditions = [getattr(Artifact, name) == value for name, value in exact.items()]
    if wanted.platform:
        conditions.append(cast(Artifact.platforms, types.Text).contains(f'"{wanted.platform}"'))
    return conditions + [_mentions(word) for word in wanted.q.split()[:_MOST_WORDS]]


def _mentions(word: str) -> ColumnElement[bool]:
    # The database knows the letter case of ASCII only.
    spellings = {word} if word.isascii() else {word, word.lower(), word.title(), word.upper()}
    return or_(
        Artifact.id == word.lower(),
        Artifact.id.in_(
            select(Alias.artifact_id).where(
                Alias.kind != "disc", Alias.value.icontains(word, autoescape=True)
            )
        ),
        Artifact.sort_title.contains(sort_key(word), autoescape=True),
        *(
            column.icontains(spelling, autoescape=True)
            for column in (Artifact.artist, Artifact.archival_id, Artifact.source)
            for spelling in spellings
        ),
    )
