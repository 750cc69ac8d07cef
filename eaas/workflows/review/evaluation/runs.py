"""Recording how an artifact performed in one run."""

from typing import Annotated

from pydantic import Field
from sqlalchemy import select

from eaas.base.models import Model
from eaas.catalog.database import Transaction
from eaas.catalog.tables.environments import Revision
from eaas.catalog.tables.evaluations import Evaluation
from eaas.catalog.tables.events import Event
from eaas.metadata.evaluations import EvaluationRecord, Failure
from eaas.metadata.vocabulary import MOST_TERMS
from eaas.sessions.session import Session
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.pictures import screenshot, set_thumbnail
from eaas.workflows.artifacts.records import Paragraphs, find
from eaas.workflows.review.evaluation.conditions import session_conditions
from eaas.workflows.review.evaluation.ratings import refresh_rating
from eaas.workflows.review.evaluation.vocabulary import vocabulary_of


class Findings(Model):
    failures: Annotated[list[Failure], Field(max_length=MOST_TERMS)] = Field([])
    """Only what failed."""
    notes: Paragraphs = ""


async def evaluate(
    installation: Installation,
    artifact_id: str,
    session: Session,
    findings: Findings,
    *,
    agent: str,
    browser: str,
) -> EvaluationRecord:
    """The session may have ended: a crash is a finding too."""
    vocabulary = vocabulary_of(installation)
    async with installation.database.write() as transaction:
        artifact = await find(transaction, artifact_id, STAFF)
        evaluation = Evaluation(
            artifact_id=artifact.id,
            conditions=session_conditions(session, artifact.id, browser).model_dump(),
            revision=await transaction.get_one(Revision, session.purpose.revision),
            agent=agent,
            vocabulary=vocabulary.id,
            failures=[failure.model_dump() for failure in findings.failures],
            wording=vocabulary.wording(findings.failures),
            notes=findings.notes,
        )
        await add_run(transaction, installation, evaluation)
    if artifact.thumbnail is None and session.state != "ended":
        await set_thumbnail(installation, artifact.id, await screenshot(session), agent)
    return EvaluationRecord.of(evaluation)


async def add_run(transaction: Transaction, installation: Installation, run: Evaluation) -> None:
    transaction.add(run)
    await transaction.flush()
    detail = {"evaluation": run.id}
    transaction.add(
        Event(artifact_id=run.artifact_id, type="evaluation", agent=run.agent, detail=detail)
    )
    await refresh_rating(transaction, installation, run.artifact_id)


async def evaluations_of(transaction: Transaction, artifact_id: str) -> list[Evaluation]:
    query = select(Evaluation).where(Evaluation.artifact_id == artifact_id)
    return list(await transaction.scalars(query.order_by(Evaluation.created_at)))


async def list_evaluations(installation: Installation, artifact_id: str) -> list[EvaluationRecord]:
    async with installation.database.read() as transaction:
        artifact = await find(transaction, artifact_id, STAFF)
        return [EvaluationRecord.of(e) for e in await evaluations_of(transaction, artifact.id)]
