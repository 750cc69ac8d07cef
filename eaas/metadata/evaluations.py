"""Evaluations as the API and the exports show them."""

from datetime import datetime
from typing import Annotated, Literal, Self

from pydantic import Field

from eaas.base.messages import translatable
from eaas.base.models import Model
from eaas.catalog.tables.evaluations import Evaluation, Level, Reference, ReportState, Source
from eaas.metadata.records import InRevision
from eaas.streaming.protocol import Figures

LEVEL_NAMES: dict[Level, str] = {
    "faithful": translatable("Faithful"),
    "minor-flaws": translatable("Minor flaws"),
    "major-flaws": translatable("Major flaws"),
}
NOT_EVALUATED = translatable("Not evaluated")

Term = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_-]*$", max_length=60)]
"""An id in a vocabulary."""
Value = bool | int | str
Severity = Literal["minor", "major"]


class Failure(Model):
    aspect: Term
    severity: Severity = "minor"


class Conditions(Model):
    """What a run happened under. The server fills these in."""

    emulator_version: str
    """Empty in a visitor's report that was made without a session."""
    host_load: float
    """The load average over one minute, for each core."""
    browser: Annotated[str, Field(max_length=500)]
    stream: Figures | None = None
    """None where no player was watching."""


class EvaluationRecord(Model):
    id: str
    kind: Literal["run"] = "run"
    agent: str
    created_at: datetime
    environment: str
    revision: int
    failures: list[Failure]
    """Empty where everything worked."""
    notes: str
    conditions: Conditions
    source: Source = "curator"
    """`visitor` is a report that `agent` accepted."""
    vocabulary: str = ""
    wording: dict[str, str] = {}
    """What that vocabulary called each failure."""

    @classmethod
    def of(cls, evaluation: Evaluation) -> Self:
        return cls(
            id=evaluation.id,
            agent=evaluation.agent,
            created_at=evaluation.created_at,
            environment=evaluation.revision.environment,
            revision=evaluation.revision.number,
            failures=[Failure.model_validate(failure) for failure in evaluation.failures],
            notes=evaluation.notes,
            conditions=Conditions.model_validate(evaluation.conditions),
            source=evaluation.source,
            vocabulary=evaluation.vocabulary,
            wording=evaluation.wording,
        )


class ReferenceRecord(Model):
    """What to expect of an artifact."""

    vocabulary: str
    basis: str
    """Where that is known from: original hardware or documentation."""
    features: dict[str, Value]
    notes: str
    version: int
    agent: str
    updated_at: datetime
    essential: list[str] = []
    """The aspects on which its features depend."""
    wording: dict[str, str] = {}
    """Each feature with its value, as that vocabulary put it."""

    @classmethod
    def of(cls, reference: Reference) -> Self:
        return cls.model_validate(reference, from_attributes=True)


class ReportRecord(InRevision):
    """A visitor's report of a failure, or suggestion of another set-up."""

    id: str
    artifact_id: str
    created_at: datetime
    vocabulary: str
    failures: list[Failure]
    wording: dict[str, str]
    notes: str
    suggestion: str
    conditions: Conditions
    state: ReportState
    decided_by: str | None
