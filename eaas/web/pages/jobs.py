"""A curator's page of background work."""

from aiohttp import web

from eaas.base.models import validated
from eaas.web.request_context import RequestContext
from eaas.web.templates import render
from eaas.workflows.app.jobs.records import JobQuery, count_jobs, list_jobs

routes = web.RouteTableDef()

_JOBS_ON_A_PAGE = 50


@routes.get("/jobs")
async def jobs(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    user = context.curator()
    given = {name: value for name in ("state", "after") if (value := request.query.get(name))}
    query = validated(JobQuery, {"limit": _JOBS_ON_A_PAGE, **given})
    found, after = await list_jobs(context.installation, query)
    counts, next_page = await count_jobs(context.installation), context.next_page(after)
    return render(
        request, user, "jobs.html", jobs=found, query=query, counts=counts, next_page=next_page
    )
