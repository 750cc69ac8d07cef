"""Unattended first looks."""

from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.review.first_look import run
from eaas.workflows.review.first_look.plan import Request
from eaas.workflows.review.first_look.results import Result, ResultsQuery, page_of_results

api = Api()


@api.route("GET", "/first-looks", "curator")
async def list_first_looks(context: RequestContext, query: ResultsQuery) -> Page[Result]:
    """Each work's latest first look, and how it differs from the one before."""
    items, after = await page_of_results(context.installation, query)
    return Page(items=items, next=context.next_page(after))


@api.route("POST", "/first-looks/run", "curator", status=202)
async def start_first_look(context: RequestContext, body: Request) -> run.RunStatus:
    """Begin to look at the collection, or at the works given."""
    return await run.start(context.jobs, body, context.curator().name)


@api.route("GET", "/first-looks/run", "curator")
async def get_first_look_run(context: RequestContext) -> run.RunStatus:
    """How far the latest run has come."""
    return await run.status(context.installation)


@api.route("DELETE", "/first-looks/run", "curator", status=204)
async def stop_first_look(context: RequestContext) -> None:
    """Stop the run. It can be resumed."""
    await run.stop(context.jobs)
