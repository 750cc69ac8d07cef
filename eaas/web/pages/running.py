"""The administrator's page of sessions and nodes."""

from aiohttp import web

from eaas.base.dates import now
from eaas.web.request_context import RequestContext
from eaas.web.templates import render
from eaas.workflows.operations.nodes import list_nodes
from eaas.workflows.operations.running_sessions import list_sessions

routes = web.RouteTableDef()


@routes.get("/sessions")
async def sessions_and_nodes(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    user, admission = context.administrator(), context.controller.admission
    taken, waiting = await admission.demand()
    return render(
        request,
        user,
        "running.html",
        taken=taken,
        waiting=waiting,
        gateways=await admission.gateways(),
        sessions=await list_sessions(context.installation, context.controller),
        nodes=await list_nodes(context.installation, await admission.places()),
        now=now(),
    )
