"""The pages of visitors' reports and of the collection's statistics."""

from aiohttp import web

from eaas.base.models import Model, validated
from eaas.catalog.tables.evaluations import ReportState
from eaas.web.request_context import RequestContext
from eaas.web.templates import render
from eaas.workflows.review.evaluation.reports import list_reports
from eaas.workflows.review.evaluation.statistics import statistics_for

routes = web.RouteTableDef()


class _Shown(Model):
    state: ReportState


@routes.get("/reports")
async def reports(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    context.curator()
    state = validated(_Shown, {"state": request.query.get("state", "waiting")}).state
    found, after = await list_reports(context.installation, state, after=request.query.get("after"))
    return render(
        request,
        context.user,
        "reports.html",
        reports=found,
        state=state,
        next_page=context.next_page(after),
    )


@routes.get("/statistics")
async def statistics(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    counted = await statistics_for(context.installation, context.audience)
    return render(request, context.user, "statistics.html", statistics=counted)
