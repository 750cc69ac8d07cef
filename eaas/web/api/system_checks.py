"""Checking the system that an environment was given."""

from typing import Annotated

from aiohttp import web
from pydantic import Field

from eaas.base.models import Model
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api
from eaas.workflows.app.jobs.records import JobRecord
from eaas.workflows.review.system_check.report import CheckState, check_picture, check_state
from eaas.workflows.review.system_check.run import queue_check

api = Api()


class NewCheck(Model):
    seconds: Annotated[int, Field(ge=1, le=1800)] | None = None
    """How long the system may take to start. By default 150 or 300, by its kind."""


@api.route("POST", "/environments/{id}/check", "curator", status=202)
async def begin_system_check(context: RequestContext, id: str, body: NewCheck) -> JobRecord:
    """Start its system unattended, as a job."""
    return JobRecord.of(await queue_check(context.jobs, id, body.seconds, context.curator().name))


@api.route("GET", "/environments/{id}/check", "curator")
async def get_system_check(context: RequestContext, id: str) -> CheckState:
    """Whether its system boots, sounds, follows the pointer and sees a CD."""
    return await check_state(context.installation, id)


@api.route("GET", "/environments/{id}/check/{question}", "curator", media_type="image/jpeg")
async def get_system_check_picture(context: RequestContext, id: str, question: str) -> web.Response:
    """The screen on which one finding of the latest check rests."""
    picture = await check_picture(context.installation, id, question)
    headers = {"Cache-Control": "private, no-cache"}
    return web.Response(body=picture, content_type="image/jpeg", headers=headers)
