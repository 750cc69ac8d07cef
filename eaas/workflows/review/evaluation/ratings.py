"""An artifact's fidelity for one visitor, and the general rating that the gallery filters by."""

import time

from sqlalchemy import delete, func, select

from eaas.catalog.database import Transaction
from eaas.catalog.revisions import current_revisions
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.environments import Revision
from eaas.catalog.tables.evaluations import Evaluation, Rating, Reference
from eaas.metadata.evaluations import Conditions, EvaluationRecord
from eaas.metadata.fidelity import Evidence, Fidelity, rate
from eaas.workflows.accounts.access import Audience
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import find
from eaas.workflows.review.evaluation.vocabulary import vocabulary_of

# A machine whose clock is behind can change an artifact without moving the latest time.
_RECHECK_SECONDS = 60
# Other writers come in between batches.
_RATINGS_AT_ONCE = 20


class _LastCheck:
    moment: tuple[object, ...] = ()


async def fidelity_of(
    installation: Installation, id: str, audience: Audience, visitor: Conditions | None = None
) -> Fidelity:
    async with installation.database.read() as transaction:
        artifact = await find(transaction, id, audience)
        return (await _rate(transaction, installation, artifact, visitor))[0]


async def refresh_rating(
    transaction: Transaction, installation: Installation, artifact_id: str
) -> None:
    """For whoever changes an artifact's reference or runs."""
    artifact = await transaction.get_one(Artifact, artifact_id)
    fidelity, revision = await _rate(transaction, installation, artifact, None)
    if fidelity.level and revision:
        rating = Rating(artifact_id=artifact_id, level=fidelity.level, revision_id=revision.id)
        await transaction.merge(rating)
    else:
        await transaction.execute(delete(Rating).where(Rating.artifact_id == artifact_id))


async def refresh_stale_ratings(installation: Installation) -> None:
    """For whoever is about to read the ratings.

    An environment changes in many places and processes, none of which need know of ratings.
    """
    async with installation.database.read() as transaction:
        moment = await _moment(transaction)
        if installation.shared(_LastCheck).moment == moment:
            return
        stale = sorted(await _stale(transaction))
    for start in range(0, len(stale), _RATINGS_AT_ONCE):
        async with installation.database.write() as transaction:
            for artifact_id in stale[start : start + _RATINGS_AT_ONCE]:
                await refresh_rating(transaction, installation, artifact_id)
    installation.shared(_LastCheck).moment = moment


async def _moment(transaction: Transaction) -> tuple[object, ...]:
    """While this stays the same, no rating has become stale."""
    latest = (select(func.max(of)).scalar_subquery() for of in (Revision.id, Artifact.updated_at))
    marks = (await transaction.execute(select(*latest))).one()
    return *marks, time.monotonic() // _RECHECK_SECONDS


async def _stale(transaction: Transaction) -> set[str]:
    latest = (
        select(func.max(Revision.id))
        .where(Revision.environment == Artifact.environment)
        .correlate(Artifact)
        .scalar_subquery()
    )
    due = (
        select(Artifact.id, latest)
        .select_from(Evaluation)
        .join(Artifact, Artifact.id == Evaluation.artifact_id)
        .join(Evaluation.revision)
        .where(Revision.environment == Artifact.environment)
    )
    kept = select(Rating.artifact_id, Rating.revision_id).where(Rating.revision_id.is_not(None))
    return {*await transaction.scalars(due.except_(kept))} | {
        *await transaction.scalars(kept.except_(due))
    }


async def _rate(
    transaction: Transaction,
    installation: Installation,
    artifact: Artifact,
    visitor: Conditions | None,
) -> tuple[Fidelity, Revision | None]:
    vocabulary = vocabulary_of(installation)
    revision = (await current_revisions(transaction)).get(artifact.environment or "")
    reference = await transaction.get(Reference, artifact.id)
    runs = await transaction.scalars(
        select(Evaluation)
        .join(Evaluation.revision)
        .where(Evaluation.artifact_id == artifact.id, Revision.environment == artifact.environment)
        .order_by(Evaluation.created_at)
    )
    evidence = Evidence(
        runs=[EvaluationRecord.of(run) for run in runs],
        revision=revision.number if revision else 0,
        essential=reference.essential if reference else vocabulary.essential({}),
    )
    return rate(evidence, vocabulary, visitor), revision
