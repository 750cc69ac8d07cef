"""The curators' report on all trials."""

from aiohttp import web

from eaas.web.request_context import RequestContext
from eaas.web.templates import render
from eaas.workflows.review.trials.report import count_waiting, report_on

routes = web.RouteTableDef()


@routes.get("/trials")
async def trials(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    user = context.curator()
    waiting = await count_waiting(context.installation)
    report = await report_on(context.installation)
    works = {work.artifact: work for work in report.works}
    return render(request, user, "trials.html", report=report, works=works, waiting=waiting)
