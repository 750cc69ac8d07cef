"""All of a work's access copies."""

from aiohttp import web

from eaas.web.request_context import RequestContext
from eaas.web.templates import render
from eaas.workflows.artifacts.records import get_artifact
from eaas.workflows.copies.visibility import CopyQuery, list_copies

routes = web.RouteTableDef()


@routes.get("/copies/{id}")
async def copies(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    artifact = await get_artifact(context.installation, request.match_info["id"], context.audience)
    query = CopyQuery(after=request.query.get("after", ""), limit=48)
    found, after = await list_copies(context.installation, artifact.id, context.audience, query)
    return render(
        request,
        context.user,
        "copies.html",
        artifact=artifact,
        copies=found,
        next_page=context.next_page(after),
    )
