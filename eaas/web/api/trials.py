"""Choosing programs and environments by trial."""

from typing import Annotated

from pydantic import Field

from eaas.base.errors import NotFound
from eaas.base.models import Model, Text
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.jobs.records import JobRecord
from eaas.workflows.artifacts.records import get_artifact
from eaas.workflows.review.trials.report import Report, TriedWork, report_on
from eaas.workflows.review.trials.run import queue_trials

api = Api()


class NewTrials(Model):
    artifacts: Annotated[list[Text], Field(min_length=1, max_length=2000)]


@api.route("POST", "/trials", "curator", status=202)
async def begin_trials(context: RequestContext, body: NewTrials) -> Page[JobRecord]:
    """Try these works: one job for each."""
    jobs = await queue_trials(context.jobs, body.artifacts, context.curator().name)
    return Page(items=[JobRecord.of(job) for job in jobs])


@api.route("GET", "/trials/report", "curator")
async def get_trial_report(context: RequestContext) -> Report:
    """What plays, what needs a look, and what to supply."""
    return await report_on(context.installation)


@api.route("GET", "/artifacts/{id}/trial", "curator")
async def get_trial(context: RequestContext, id: str) -> TriedWork:
    """A work's latest trial."""
    artifact = await get_artifact(context.installation, id, STAFF)
    for work in (await report_on(context.installation, [artifact.id])).works:
        return work
    raise NotFound("This work has not been tried.")
