"""The institution's own pages, logo and colours."""

from aiohttp import web

from eaas.web.localisation import APPEARANCE, accepted_languages
from eaas.web.request_context import RequestContext
from eaas.web.templates import render

routes = web.RouteTableDef()

# An SVG that is opened by itself is a document, and could otherwise run scripts as this site.
_INERT = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"


@routes.get("/imprint")
@routes.get("/privacy")
async def own_page(request: web.Request) -> web.Response:
    context, name = await RequestContext.of(request), request.path.rpartition("/")[2]
    if (text := request.app[APPEARANCE].text(name, accepted_languages(request))) is None:
        raise web.HTTPNotFound
    return render(request, context.user, "own_page.html", name=name, text=text)


@routes.get("/site/{name}")
async def asset(request: web.Request) -> web.Response:
    appearance, name = request.app[APPEARANCE], request.match_info["name"]
    if (found := appearance.assets.get(name)) is None:
        raise web.HTTPNotFound
    is_current = request.query.get("v") == appearance.versions[name]
    headers = {
        "Content-Security-Policy": _INERT,
        "Cache-Control": "max-age=31536000, immutable" if is_current else "no-cache",
    }
    return web.Response(body=found.content, content_type=found.media_type, headers=headers)
