"""A curator's page for the unattended first look."""

from collections.abc import Callable

from aiohttp import web

from eaas.base.paging import cut_page
from eaas.web.request_context import RequestContext
from eaas.web.templates import render
from eaas.workflows.review.first_look import run
from eaas.workflows.review.first_look.results import Result, list_results

routes = web.RouteTableDef()

_WORKS_ON_A_PAGE = 50
_VIEWS: dict[str, Callable[[Result], bool]] = {
    "all": lambda _: True,
    "changed": lambda result: bool(result.differences),
    "failing": lambda result: bool(result.look.problem) or not result.look.draws,
}


@routes.get("/first-look")
async def first_look(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    user = context.curator()
    status = await run.status(context.installation)
    results = sorted(await list_results(context.installation), key=lambda r: not r.differences)
    views = {name: list(filter(belongs, results)) for name, belongs in _VIEWS.items()}
    shown = asked if (asked := request.query.get("show", "")) in views else "all"
    ids, last = [result.artifact for result in views[shown]], request.query.get("after")
    rest = views[shown][ids.index(last) + 1 :] if last in ids else views[shown]
    page, after = cut_page(rest, _WORKS_ON_A_PAGE, lambda result: result.artifact)
    return render(
        request,
        user,
        "first_look.html",
        run=status,
        views=views,
        shown=shown,
        results=page,
        next_page=context.next_page(after),
    )
