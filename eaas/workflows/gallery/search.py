"""Works by their words, year, platform, artist and fidelity."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import Field, model_validator
from sqlalchemy import ColumnElement, Select, SQLColumnExpression, func, select, tuple_
from sqlalchemy.orm import InstrumentedAttribute

from eaas.base.credits import artists_in
from eaas.base.errors import BadInput
from eaas.base.messages import translatable
from eaas.base.models import AnyCase, Model, Text
from eaas.base.paging import cut_page
from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.evaluations import Level, Rating
from eaas.catalog.tables.search import Facet, SearchTerm, facet_term, symbols, words
from eaas.media.summary import Family
from eaas.workflows.accounts.access import Audience
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import record_for
from eaas.workflows.review.evaluation import refresh_stale_ratings
from eaas.workflows.review.playability import ShownArtifact, cannot_start, with_playability

UNRATED: Literal["not-evaluated"] = "not-evaluated"

# Fewer matches than this are quicker fetched and sorted than met on a walk through all titles.
_MOST_ARTISTS = 10
_FEW = 1500


class Search(Model):
    """A work must meet all that is given."""

    q: Annotated[Text, Field(max_length=200)] = ""
    """Words, or their beginnings, in the title, artist or description."""
    year: Annotated[int, Field(ge=0, le=9999)] | None = None
    platform: Annotated[Family, AnyCase] | None = None
    artist: Annotated[Text, Field(max_length=500)] = ""
    fidelity: Annotated[Literal[Level, "not-evaluated"], AnyCase] | None = None
    after: Annotated[Text, Field(max_length=100)] = ""
    """The last id of the page before."""

    @model_validator(mode="before")
    @classmethod
    def _skip_blanks(cls, given: Any) -> Any:
        """A form sends its empty fields too."""
        return {name: value for name, value in given.items() if value != ""}

    @property
    def criteria(self) -> dict[str, Any]:
        return self.model_dump(
            include=Search.model_fields.keys() - {"after"}, exclude_defaults=True
        )


@dataclass(frozen=True)
class _Criterion:
    artifact_id: InstrumentedAttribute[str]
    condition: ColumnElement[bool]

    @property
    def matches(self) -> Select[str]:
        return select(self.artifact_id).where(self.condition)

    def is_met_by(self, id: SQLColumnExpression[str]) -> ColumnElement[bool]:
        return self.matches.where(self.artifact_id == id).exists()


def on_show(audience: Audience) -> ColumnElement[bool]:
    return audience.condition() & (Artifact.kind != "software")


def begins_with(beginning: str) -> ColumnElement[bool]:
    # Not BETWEEN, in which PostgreSQL allows no collation.
    return (SearchTerm.term >= beginning) & (SearchTerm.term <= beginning + "\U0010ffff")


async def find_works(
    installation: Installation,
    audience: Audience,
    search: Search,
    *,
    limit: int,
    playable: bool = False,
) -> tuple[list[ShownArtifact], str | None]:
    """A page in order of title, and the `after` that gives the next one."""
    order = (Artifact.sort_title, Artifact.id)
    query = select(Artifact.id).where(on_show(audience)).order_by(*order).limit(limit + 1)
    if playable:
        query = query.where(~await cannot_start(installation))
    if search.fidelity:
        await refresh_stale_ratings(installation)
    if search.fidelity == UNRATED:
        query = query.where(~select(Rating).where(Rating.artifact_id == Artifact.id).exists())
    async with installation.database.read() as transaction:
        query = query.where(*await _conditions(transaction, _criteria(search)))
        if search.after:
            place = select(*order).where(Artifact.id == search.after, audience.condition())
            if (last := (await transaction.execute(place)).first()) is None:
                raise BadInput(
                    translatable("That page of the catalogue is gone. Begin again at the first.")
                )
            query = query.where(tuple_(*order) > tuple(last))
        ids, after = cut_page(list(await transaction.scalars(query)), limit, lambda id: id)
        found = select(Artifact).where(Artifact.id.in_(ids)).order_by(*order)
        page = [record_for(artifact, audience) for artifact in await transaction.scalars(found)]
    judged = await with_playability(installation, page, audience)
    # The stored checks may lag behind.
    return [each for each in judged if each.playable or not playable], after


def _criteria(search: Search) -> list[_Criterion]:
    facets: list[tuple[Facet, object]] = [("year", search.year), ("platform", search.platform)]
    facets += [("artist", artist) for artist in artists_in(search.artist)[:_MOST_ARTISTS]]
    terms = [begins_with(word) for word in sorted(words(search.q) or symbols(search.q))]
    terms += [
        SearchTerm.term == facet_term(facet, value) for facet, value in facets if value is not None
    ]
    criteria = [_Criterion(SearchTerm.artifact_id, term) for term in terms]
    if search.fidelity and search.fidelity != UNRATED:
        criteria.append(_Criterion(Rating.artifact_id, Rating.level == search.fidelity))
    return criteria


async def _conditions(
    transaction: Transaction, criteria: list[_Criterion]
) -> list[ColumnElement[bool]]:
    """Start from a rare criterion if there is one. SQLite's planner cannot tell which that is."""
    # Several criteria together match so little that the walk would be a long one.
    few = _FEW * 10 if len(criteria) > 2 else _FEW
    rarest = None
    for criterion in criteria:
        count = select(func.count()).select_from(criterion.matches.limit(few).subquery())
        if (found := (await transaction.execute(count)).scalar_one()) < few:
            rarest, few = criterion, found
    if rarest is None:
        return [criterion.is_met_by(Artifact.id) for criterion in criteria]
    id = rarest.matches.subquery().c.artifact_id
    others = (other.is_met_by(id) for other in criteria if other is not rarest)
    return [Artifact.id.in_(select(id).where(*others))]
