"""The moment from which visitors start."""

from eaas.base.errors import NotFound
from eaas.base.models import Model
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api
from eaas.workflows.playback import frozen_states

api = Api()


class Freeze(Model):
    """It has no fields."""


@api.route("POST", "/sessions/{id}/freeze", "curator")
async def freeze_session(
    context: RequestContext, id: str, body: Freeze
) -> frozen_states.FrozenStatus:
    """Make this moment the artifact's starting state, in place of any earlier one.

    A curator may freeze anyone's session. It goes on as it was.
    """
    if (session := context.controller.find(id)) is None:
        raise NotFound("There is no such session.")
    if session.state == "ended":
        raise NotFound(session.end_message)
    return await frozen_states.freeze(context.installation, session, context.curator().name)


@api.route("GET", "/artifacts/{id}/frozen-state", "curator")
async def get_frozen_state(context: RequestContext, id: str) -> frozen_states.FrozenStatus:
    """An artifact's frozen state, and whether visitors start from it."""
    return await frozen_states.get_status(context.installation, id)


@api.route("DELETE", "/artifacts/{id}/frozen-state", "curator", status=204)
async def discard_frozen_state(context: RequestContext, id: str) -> None:
    """Delete an artifact's frozen state, so that it boots for every visitor."""
    await frozen_states.discard(context.installation, id, context.curator().name)


@api.route("POST", "/artifacts/{id}/frozen-state/retry", "curator")
async def retry_frozen_state(context: RequestContext, id: str) -> frozen_states.FrozenStatus:
    """Clear its `problem`, so that the next session tries to restore it again."""
    return await frozen_states.retry(context.installation, id, context.curator().name)
