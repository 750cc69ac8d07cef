"""What the catalogue can be filtered by, and how many works each choice has."""

import asyncio
import time
from dataclasses import dataclass, field
from datetime import datetime

from sqlalchemy import func, select

from eaas.base.credits import artists_in
from eaas.base.models import Model
from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.evaluations import Rating
from eaas.catalog.tables.holdings import Deletion
from eaas.catalog.tables.search import SearchTerm, facet_term
from eaas.media.summary import FAMILY_NAMES
from eaas.metadata.evaluations import LEVEL_NAMES, NOT_EVALUATED
from eaas.workflows.accounts.access import Audience
from eaas.workflows.app.installation import Installation
from eaas.workflows.gallery.search import UNRATED, begins_with, on_show
from eaas.workflows.review.evaluation import refresh_stale_ratings

_KEPT_SECONDS = 30
_MOST_ARTISTS = 300


class Choice(Model):
    value: str
    name: str
    count: int


class Facets(Model):
    """Counts over all the works that the caller may see."""

    total: int
    year: list[Choice]
    platform: list[Choice]
    artist: list[Choice]
    """The 300 with the most works."""
    fidelity: list[Choice]


@dataclass
class _CachedFacets:
    counting: asyncio.Lock = field(default_factory=asyncio.Lock)
    facets: Facets | None = None
    last_change: datetime | None = None
    until: float = 0


class _FacetCache(dict[Audience, _CachedFacets]):
    """The latest counts for each audience."""


async def count_facets(installation: Installation, audience: Audience) -> Facets:
    """Counted afresh after any change to an artifact, so that a withdrawn one leaves no trace."""
    await refresh_stale_ratings(installation)
    kept = installation.shared(_FacetCache).setdefault(audience, _CachedFacets())
    async with kept.counting, installation.database.read() as transaction:
        moments = [
            await transaction.scalar(select(func.max(at)))
            for at in (Artifact.updated_at, Deletion.at)
        ]
        last_change = max(filter(None, moments), default=None)
        if not kept.facets or kept.last_change != last_change or time.monotonic() > kept.until:
            kept.facets = await _count(transaction, audience)
            kept.last_change, kept.until = last_change, time.monotonic() + _KEPT_SECONDS
        return kept.facets


def _artist_with(term: str, credit: str) -> str:
    return next((name for name in artists_in(credit) if facet_term("artist", name) == term), credit)


async def _count(transaction: Transaction, audience: Audience) -> Facets:
    works = select(func.count()).select_from(Artifact).where(on_show(audience))
    by_term = works.join(SearchTerm).add_columns(SearchTerm.term).group_by(SearchTerm.term)
    years = await transaction.execute(
        works.add_columns(Artifact.year).group_by(Artifact.year).order_by(Artifact.year)
    )
    by_year = {year: count for count, year in years}
    platforms = await transaction.execute(by_term.where(begins_with(facet_term("platform", ""))))
    by_platform = {term: count for count, term in platforms}
    artists = await transaction.execute(
        by_term.where(begins_with(facet_term("artist", "")))
        .add_columns(func.min(Artifact.artist))
        .order_by(func.count().desc(), SearchTerm.term)
        .limit(_MOST_ARTISTS)
    )
    levels = await transaction.execute(
        works.join(Rating).add_columns(Rating.level).group_by(Rating.level)
    )
    by_level: dict[str, int] = {level: count for count, level in levels}
    total = sum(by_year.values())
    by_level[UNRATED] = total - sum(by_level.values())
    return Facets(
        total=total,
        year=[Choice(value=str(y), name=str(y), count=n) for y, n in by_year.items() if y],
        platform=[
            Choice(value=family, name=name, count=count)
            for family, name in FAMILY_NAMES.items()
            if (count := by_platform.get(facet_term("platform", family)))
        ],
        artist=[
            Choice(value=name, name=name, count=count)
            for count, term, credit in sorted(artists, key=lambda row: row.term)
            for name in [_artist_with(term, credit)]
        ],
        fidelity=[
            Choice(value=level, name=name, count=count)
            for level, name in [*LEVEL_NAMES.items(), (UNRATED, NOT_EVALUATED)]
            if (count := by_level.get(level))
        ],
    )
