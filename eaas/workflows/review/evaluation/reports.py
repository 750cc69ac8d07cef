"""What visitors send, which counts for nothing until a curator accepts it."""

import contextlib
import math
import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import Annotated, Self

from pydantic import Field, model_validator
from sqlalchemy import func, select

from eaas.base.errors import Conflict, EaasError, NotFound, TooMany
from eaas.base.messages import translatable
from eaas.base.models import Model, Text
from eaas.base.paging import cut_page
from eaas.base.text import printable
from eaas.catalog.revisions import current_revision
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.evaluations import Evaluation, Report, ReportState
from eaas.metadata.evaluations import Failure, ReportRecord
from eaas.metadata.vocabulary import MOST_TERMS
from eaas.sessions.session import Session
from eaas.workflows.accounts.access import Audience
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import find
from eaas.workflows.review.evaluation.conditions import present_conditions, session_conditions
from eaas.workflows.review.evaluation.runs import add_run
from eaas.workflows.review.evaluation.vocabulary import vocabulary_of

MOST_IN_AN_HOUR = 10
_HOUR = 3600


class RateLimit:
    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._uses: deque[tuple[float, str]] = deque()

    @contextlib.contextmanager
    def use(self, address: str) -> Iterator[None]:
        """Counted first, so that many at once cannot pass, and given back if it is refused."""
        now = self._clock()
        while self._uses and self._uses[0][0] <= now - _HOUR:
            self._uses.popleft()
        own = [at for at, user in self._uses if user == address]
        if len(own) >= MOST_IN_AN_HOUR:
            minutes = math.ceil((own[0] + _HOUR - now) / 60)
            raise TooMany(
                translatable(
                    "Many reports have come from your address. Try again in {minutes} min.",
                    minutes=minutes,
                )
            )
        self._uses.append((now, address))
        try:
            yield
        except EaasError:
            self._uses.remove((now, address))
            raise


MOST_CHARACTERS = 2000
MOST_WAITING = 100

Remark = Annotated[Text, Field(max_length=MOST_CHARACTERS)]


class Observation(Model):
    failures: Annotated[list[Failure], Field(max_length=MOST_TERMS)] = []
    notes: Remark = ""
    suggestion: Remark = ""
    """Another set-up in which the artifact would run better."""

    @model_validator(mode="after")
    def _refuse_nothing(self) -> Self:
        if not (self.failures or self.notes or self.suggestion):
            raise ValueError(translatable("Tick what failed, or write a few words."))
        return self


class ListedReport(ReportRecord):
    title: str
    """The artifact's."""


async def add_report(
    installation: Installation,
    artifact_id: str,
    audience: Audience,
    observation: Observation,
    session: Session | None,
    browser: str,
) -> None:
    """A work that does not even start has no session."""
    vocabulary = vocabulary_of(installation)
    async with installation.database.write() as transaction:
        artifact = await find(transaction, artifact_id, audience)
        waiting = select(func.count()).where(
            Report.artifact_id == artifact.id, Report.state == "waiting"
        )
        if (await transaction.execute(waiting)).scalar_one() >= MOST_WAITING:
            raise TooMany(
                translatable("Many reports on this work are waiting to be read. Try another day.")
            )
        if session:
            conditions = session_conditions(session, artifact.id, browser)
            revision_id = session.purpose.revision
        elif artifact.environment:
            conditions = present_conditions(browser, None)
            revision_id = (await current_revision(transaction, artifact.environment)).id
        else:
            raise Conflict(translatable("No environment has been chosen for this work yet."))
        transaction.add(
            Report(
                artifact_id=artifact.id,
                revision_id=revision_id,
                vocabulary=vocabulary.id,
                failures=[failure.model_dump() for failure in observation.failures],
                wording=vocabulary.wording(observation.failures),
                notes=observation.notes,
                suggestion=observation.suggestion,
                conditions=conditions.model_dump(),
            )
        )


async def list_reports(
    installation: Installation,
    state: ReportState,
    *,
    artifact_id: str | None = None,
    after: str | None = None,
    limit: int = MOST_WAITING,
) -> tuple[list[ListedReport], str | None]:
    """A page, the newest first, and the `after` that gives the next one."""
    query = select(Report, Artifact.title).join(Artifact).where(Report.state == state)
    if artifact_id:
        query = query.where(Report.artifact_id == printable(artifact_id))
    query = query.order_by(Report.created_at.desc(), Report.id).limit(limit + 1)
    async with installation.database.read() as transaction:
        if after:
            last = _found(await transaction.get(Report, printable(after)))
            tied = (Report.created_at == last.created_at) & (Report.id > last.id)
            query = query.where((Report.created_at < last.created_at) | tied)
        rows = (await transaction.execute(query)).all()
    found = [ListedReport(title=title, **dict(ReportRecord.of(r))) for r, title in rows]
    return cut_page(found, limit, lambda report: report.id)


async def decide(installation: Installation, id: str, agent: str, *, accept: bool) -> ReportRecord:
    """Accepted failures become a run. Words alone do not: that would say that nothing failed."""
    async with installation.database.write() as transaction:
        report = _found(await transaction.get(Report, printable(id)))
        if report.state == "accepted" or (report.state == "dismissed" and not accept):
            raise Conflict(f"{report.decided_by} has already {report.state} this report.")
        report.state = "accepted" if accept else "dismissed"
        report.decided_by = agent
        if accept and report.failures:
            suggestion = report.suggestion and f"Suggested set-up: {report.suggestion}"
            run = Evaluation(
                artifact_id=report.artifact_id,
                revision=report.revision,
                agent=agent,
                source="visitor",
                vocabulary=report.vocabulary,
                failures=report.failures,
                wording=report.wording,
                notes="\n".join(filter(None, (report.notes, suggestion))),
                conditions=report.conditions,
                created_at=report.created_at,
            )
            await add_run(transaction, installation, run)
    return ReportRecord.of(report)


def _found(report: Report | None) -> Report:
    if report is None:
        raise NotFound("There is no such report.")
    return report
