"""The one record of what to expect of an artifact."""

from typing import Annotated

from pydantic import Field

from eaas.base.dates import now
from eaas.base.errors import Conflict
from eaas.base.models import Model
from eaas.catalog.tables.evaluations import Reference
from eaas.catalog.tables.events import Event
from eaas.metadata.evaluations import ReferenceRecord, Term, Value
from eaas.metadata.vocabulary import Id
from eaas.workflows.accounts.access import STAFF, Audience
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import Paragraphs, find
from eaas.workflows.review.evaluation.ratings import refresh_rating
from eaas.workflows.review.evaluation.vocabulary import vocabulary_of


class Expectations(Model):
    basis: Id
    features: dict[Term, Value] = {}
    """One that is left out is not known."""
    notes: Paragraphs = ""
    version: Annotated[int, Field(ge=0)] = 0
    """That of the reference which this replaces; 0 where there is none."""


async def reference_of(
    installation: Installation, artifact_id: str, audience: Audience
) -> ReferenceRecord | None:
    async with installation.database.read() as transaction:
        artifact = await find(transaction, artifact_id, audience)
        reference = await transaction.get(Reference, artifact.id)
        return ReferenceRecord.of(reference) if reference else None


async def save_reference(
    installation: Installation, artifact_id: str, expectations: Expectations, agent: str
) -> ReferenceRecord:
    """The event keeps the record that was replaced, so that nothing a person typed is lost."""
    vocabulary = vocabulary_of(installation)
    answers = vocabulary.answers(expectations.features)
    record = ReferenceRecord(
        vocabulary=vocabulary.id,
        basis=vocabulary.basis(expectations.basis).id,
        features=expectations.features,
        essential=vocabulary.essential(expectations.features),
        wording={feature.id: f"{feature.label}: {choice.label}" for feature, choice in answers},
        notes=expectations.notes,
        version=expectations.version + 1,
        agent=agent,
        updated_at=now(),
    )
    async with installation.database.write() as transaction:
        artifact = await find(transaction, artifact_id, STAFF)
        old = await transaction.get(Reference, artifact.id)
        if old is None and expectations.version:
            raise Conflict("version: this artifact has no reference yet, so send 0")
        if old and old.version != expectations.version:
            raise Conflict(
                f"{old.agent} saved this reference (version {old.version}) at "
                f"{old.updated_at:%Y-%m-%d %H:%M} UTC, after you began. Yours has not been saved."
            )
        change = {
            "from": ReferenceRecord.of(old).model_dump(mode="json") if old else None,
            "to": record.model_dump(mode="json"),
        }
        detail = {"reference": change}
        transaction.add(
            Event(artifact_id=artifact.id, type="modification", agent=agent, detail=detail)
        )
        await transaction.merge(Reference(artifact_id=artifact.id, **record.model_dump()))
        await refresh_rating(transaction, installation, artifact.id)
    return record
