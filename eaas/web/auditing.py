"""Every changing request by a curator or an administrator goes into the audit log."""

import logging

from aiohttp import web
from aiohttp.typedefs import Handler

from eaas.base.errors import Unavailable
from eaas.web.addresses import own_path, root_of
from eaas.web.guards import READING_METHODS
from eaas.web.request_context import CONTEXT, RequestContext
from eaas.web.routing import PREFIX
from eaas.workflows.accounts import audit

log = logging.getLogger(__name__)

_SECRET_PARAMETERS = {"secret", "ticket", "token"}
# These come by the hundred, and change nothing until another request uses them.
_UNRECORDED = {f"{PREFIX}/uploads/{{id}}/{{file}}", f"{PREFIX}/artifacts/{{id}}/draft"}


@web.middleware
async def record_changes(request: web.Request, handler: Handler) -> web.StreamResponse:
    outcome: int | str = "broken off"
    try:
        response = await handler(request)
        outcome = response.status
        return response
    except web.HTTPException as redirection:
        outcome = redirection.status
        raise
    finally:
        context = request.get(CONTEXT)
        if context and context.is_curator and request.method not in READING_METHODS:
            await _record(context, outcome)


async def _record(context: RequestContext, outcome: int | str) -> None:
    request = context.request
    resource = request.match_info.route.resource
    if resource is None:
        return
    route = resource.canonical.removeprefix(root_of(request))
    if request.method == "PUT" and route in _UNRECORDED:
        return
    # The query and the body are left out, since either may hold a secret.
    path = route if _SECRET_PARAMETERS & request.match_info.keys() else own_path(request)
    detail = f"{request.method} {path[:400]} {outcome}"
    try:
        await audit.record(context.installation, context.actor, "request", detail)
    except Unavailable as error:
        # The change has been made, so its answer must not claim otherwise.
        log.error("Not in the audit log: %r by %s: %s", detail, context.actor.name, error)
