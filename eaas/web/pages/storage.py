"""The state of the store, and the pages before and after a deletion."""

from typing import Any

from aiohttp import web

from eaas.base.models import validated
from eaas.base.paging import PageQuery
from eaas.web.request_context import RequestContext
from eaas.web.templates import render
from eaas.workflows.operations import deletions, fixity
from eaas.workflows.removal.deleting import consequences
from eaas.workflows.removal.unreferenced import find_unreferenced

routes = web.RouteTableDef()

_DELETIONS_ON_A_PAGE = 30


@routes.get("/storage")
async def storage(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    user, installation = context.curator(), context.installation
    values: dict[str, Any] = {"fixity": await fixity.state(installation)}
    if user.is_administrator:
        given = {"limit": _DELETIONS_ON_A_PAGE, "after": request.query.get("after", "")}
        deleted, after = await deletions.list_deletions(installation, validated(PageQuery, given))
        values |= {
            "deletions": deleted,
            "next_page": context.next_page(after),
            "unreferenced": await find_unreferenced(installation),
        }
    return render(request, user, "storage.html", **values)


@routes.get("/desk/{id}/delete")
async def confirm_deletion(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    context.administrator()
    work = await consequences(context.installation, request.match_info["id"])
    return render(request, context.user, "delete.html", work=work)


@routes.get("/storage/deletions/{id}")
async def deletion(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    context.administrator()
    report = await deletions.report_on(context.installation, request.match_info["id"])
    return render(request, context.user, "deletion.html", report=report)
