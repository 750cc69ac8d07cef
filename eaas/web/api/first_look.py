"""Unattended first looks."""

from collections.abc import AsyncIterator

from aiohttp import web

from eaas.base.errors import Conflict
from eaas.base.models import Model
from eaas.web.request_context import INSTALLATION, RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.review.first_look import run
from eaas.workflows.review.first_look.plan import Request
from eaas.workflows.review.first_look.results import Result, list_results

api = Api()


class ResultsQuery(Model):
    changed: bool = False
    """Only the works that differ from their look before."""


async def looking(app: web.Application) -> AsyncIterator[None]:
    yield
    await run.stop(app[INSTALLATION])


@api.route("GET", "/first-looks", "curator")
async def list_first_looks(context: RequestContext, query: ResultsQuery) -> Page[Result]:
    """Each work's latest first look, and how it differs from the one before."""
    results = await list_results(context.installation)
    return Page(items=[result for result in results if result.differences or not query.changed])


@api.route("POST", "/first-looks/run", "curator", status=202)
async def start_first_look(context: RequestContext, body: Request) -> run.RunStatus:
    """Begin to look at the collection, or at the works given."""
    return await run.start(context.installation, context.controller, body, context.curator().name)


@api.route("GET", "/first-looks/run", "curator")
async def get_first_look_run(context: RequestContext) -> run.RunStatus:
    """How far the latest run has come."""
    return await run.status(context.installation)


@api.route("DELETE", "/first-looks/run", "curator", status=204)
async def stop_first_look(context: RequestContext) -> None:
    """Stop the run. It can be resumed."""
    await run.stop(context.installation)
    if (await run.status(context.installation)).running:
        raise Conflict("This run was started by a command or another server. Stop it there.")
