"""The administrator's page of usage."""

import typing

from aiohttp import web

from eaas.base.models import validated
from eaas.web.request_context import RequestContext
from eaas.web.templates import render
from eaas.workflows.operations import usage

routes = web.RouteTableDef()

_MOST_ROWS = 500


@routes.get("/usage")
async def show_usage(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    user = context.administrator()
    given = {name: value for name, value in request.query.items() if value}
    query = validated(usage.UsageQuery, given)
    rows = await usage.report(context.installation, query)
    return render(
        request,
        user,
        "usage.html",
        query=query,
        given=given,
        rows=rows,
        most_rows=_MOST_ROWS,
        groupings=typing.get_args(usage.Grouping),
    )
