"""The page of a watch link. Its token is in the fragment, which no server or log sees."""

from aiohttp import web

from eaas.web.request_context import RequestContext
from eaas.web.templates import render

routes = web.RouteTableDef()


@routes.get("/watch/{id:[0-9a-z]+}")
async def watch(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    return render(request, context.user, "watch.html", session=request.match_info["id"])
