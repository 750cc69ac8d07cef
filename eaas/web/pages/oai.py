"""OAI-PMH."""

from urllib.parse import parse_qsl

from aiohttp import web

from eaas.web.addresses import site_address
from eaas.web.request_context import INSTALLATION
from eaas.workflows.archive.oai_pmh import answer_harvester

routes = web.RouteTableDef()


@routes.get("/oai")
@routes.post("/oai")
async def oai(request: web.Request) -> web.Response:
    installation = request.app[INSTALLATION]
    form = (await request.read()).decode(errors="replace") if request.method == "POST" else ""
    pairs = parse_qsl(form or request.rel_url.raw_query_string, keep_blank_values=True)
    answer = await answer_harvester(installation, site_address(request), pairs)
    return web.Response(body=answer, content_type="text/xml", charset="utf-8")
