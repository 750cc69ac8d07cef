"""The collection's features, counted over the works that someone may see."""

from collections import Counter

from sqlalchemy import select

from eaas.base.models import Model
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.evaluations import Rating, Reference
from eaas.metadata.evaluations import LEVEL_NAMES, NOT_EVALUATED
from eaas.metadata.vocabulary import Feature
from eaas.workflows.accounts.access import Audience
from eaas.workflows.app.installation import Installation
from eaas.workflows.review.evaluation.ratings import refresh_stale_ratings
from eaas.workflows.review.evaluation.vocabulary import vocabulary_of


class Count(Model):
    label: str
    works: int


class FeatureCounts(Model):
    label: str
    yes_or_no: bool
    answers: list[Count]
    """Yes comes before no."""
    known: int
    """For how many works it is recorded."""


class GroupCounts(Model):
    label: str
    features: list[FeatureCounts]


class Statistics(Model):
    works: int
    examined: int
    """Those with a reference in the present vocabulary."""
    in_other_terms: int
    groups: list[GroupCounts]
    fidelity: list[Count]


async def statistics_for(installation: Installation, audience: Audience) -> Statistics:
    vocabulary = vocabulary_of(installation)
    await refresh_stale_ratings(installation)
    query = (
        select(Reference.vocabulary, Reference.features, Rating.level)
        .select_from(Artifact)
        .outerjoin(Reference, Reference.artifact_id == Artifact.id)
        .outerjoin(Rating, Rating.artifact_id == Artifact.id)
        .where(audience.condition(), Artifact.kind == "work")
    )
    async with installation.database.read() as transaction:
        rows = (await transaction.execute(query)).all()
    examined = [row.features for row in rows if row.vocabulary == vocabulary.id]
    answers = Counter(answer for features in examined for answer in features.items())
    levels = Counter(LEVEL_NAMES.get(row.level, NOT_EVALUATED) for row in rows)

    def count(feature: Feature) -> FeatureCounts:
        counts = [
            Count(label=choice.label, works=answers[feature.id, value])
            for value, choice in feature.answers.items()
        ]
        known = sum(count.works for count in counts)
        return FeatureCounts(
            label=feature.label, yes_or_no=not feature.choices, answers=counts, known=known
        )

    return Statistics(
        works=len(rows),
        examined=len(examined),
        in_other_terms=sum(row.vocabulary is not None for row in rows) - len(examined),
        groups=[
            GroupCounts(label=group.label, features=list(map(count, group.features)))
            for group in vocabulary.groups
        ],
        fidelity=[
            Count(label=name, works=levels[name]) for name in (*LEVEL_NAMES.values(), NOT_EVALUATED)
        ],
    )
