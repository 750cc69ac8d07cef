"""The site's sessions and nodes, for administrators."""

from eaas.base.models import Model
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.operations import nodes, running_sessions

api = Api()


class NodeChange(Model):
    drained: bool


@api.route("GET", "/sessions", "administrator")
async def list_sessions(context: RequestContext) -> Page[running_sessions.RunningSession]:
    """The sessions at every gateway, the oldest first."""
    return Page(
        items=await running_sessions.list_sessions(context.installation, context.controller)
    )


@api.route("POST", "/sessions/{id}/end", "administrator", status=204)
async def end_anyones_session(context: RequestContext, id: str) -> None:
    """End anyone's session. Its player says that an administrator did."""
    await running_sessions.end_session(context.controller, id)


@api.route("GET", "/nodes", "administrator")
async def list_nodes(context: RequestContext) -> Page[nodes.NodeRecord]:
    """The cluster's nodes; none where the site runs on one machine."""
    places = await context.controller.admission.places()
    return Page(items=await nodes.list_nodes(context.installation, places))


@api.route("PATCH", "/nodes/{name}", "administrator", status=204)
async def change_node(context: RequestContext, name: str, body: NodeChange) -> None:
    """Drain a node, or let it take work again. Its sessions go on until they end."""
    await nodes.set_drained(context.installation, name, body.drained)
