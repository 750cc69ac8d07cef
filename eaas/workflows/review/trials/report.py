"""What plays, what needs a look, and what to supply."""

from collections.abc import Collection
from datetime import datetime
from typing import Literal

from sqlalchemy import func, select

from eaas.base.models import Model
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.jobs import Job
from eaas.catalog.tables.trials import Trial
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs.records import UNFINISHED
from eaas.workflows.review.trials.findings import Attempt, Findings, Need

KIND = "trial"

Outcome = Literal["plays", "look", "supply"]


class TriedWork(Findings):
    artifact: str
    title: str
    tried_at: datetime
    outcome: Outcome
    remark: str
    kept: Attempt | None
    """The attempt with the work's present environment and program."""


class Supply(Need):
    works: list[str]
    """The ids of those that need it."""
    unlocks: int
    """How many of them need nothing else."""


class Report(Model):
    works: list[TriedWork]
    supply: list[Supply]
    """What would unlock the most comes first."""

    def having(self, outcome: Outcome) -> list[TriedWork]:
        return [work for work in self.works if work.outcome == outcome]


async def report_on(installation: Installation, ids: Collection[str] | None = None) -> Report:
    """By default, on every work that has been tried."""
    columns = (Artifact.title, Artifact.environment, Artifact.program)
    query = select(Trial, *columns).join(Artifact).order_by(Artifact.sort_title, Artifact.id)
    if ids is not None and len(ids) == 1:
        query = query.where(Artifact.id.in_(ids))
    async with installation.database.read() as transaction:
        rows = (await transaction.execute(query)).all()
    works = [_tried(*row) for row in rows if ids is None or row[0].artifact_id in ids]
    return Report(works=works, supply=supply_for(works))


async def count_waiting(installation: Installation, id: str | None = None) -> int:
    """Trials that have not ended: of one work, or of all."""
    query = select(func.count()).where(Job.kind == KIND, Job.state.in_(UNFINISHED))
    async with installation.database.read() as transaction:
        return await transaction.scalar(query.where(Job.subject == id) if id else query) or 0


def _tried(trial: Trial, title: str, environment: str | None, program: str) -> TriedWork:
    findings = Findings.model_validate(trial.findings)
    kept = next(
        (
            each
            for each in findings.attempts
            if each.environment == environment and program in (each.stated_program, each.program)
        ),
        None,
    )
    outcome: Outcome = "look"
    if kept:
        outcome = "supply" if kept.needs else "plays" if kept.verdict == "plays" else "look"
        remark = kept.remark
    elif findings.attempts:
        remark = "Its environment or program has been changed since its trial."
    else:
        remark = "Nothing was found on it that an environment could start."
    return TriedWork(
        **dict(findings),
        artifact=trial.artifact_id,
        title=title,
        tried_at=trial.created_at,
        outcome=outcome,
        remark=remark,
        kept=kept,
    )


def supply_for(works: list[TriedWork]) -> list[Supply]:
    wanted: dict[tuple[str, str | None], list[tuple[str, Need, bool]]] = {}
    for work in works:
        needs = work.kept.needs if work.kept else []
        for need in needs:
            entry = (work.artifact, need, len(needs) == 1)
            wanted.setdefault((need.name, need.environment), []).append(entry)
    found = [
        Supply(
            name=name,
            environment=environment,
            # Of “version 8 or later” and “version 11 or later”, the second serves both.
            detail=max((need.detail for _, need, _ in entries), key=_number_in),
            works=[id for id, _, _ in entries],
            unlocks=sum(alone for _, _, alone in entries),
        )
        for (name, environment), entries in wanted.items()
    ]
    return sorted(found, key=lambda each: (-each.unlocks, -len(each.works), each.name))


def _number_in(text: str) -> list[int]:
    return [int(word) for word in text.replace(".", " ").split() if word.isdecimal()]
