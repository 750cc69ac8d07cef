"""Keeping a session's changes, and returning to them."""

from eaas.base.errors import Forbidden
from eaas.base.messages import translatable
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api
from eaas.workflows.playback import kept_changes

api = Api()


@api.route("POST", "/sessions/{id}/keep", "account", status=204)
async def keep_changes(context: RequestContext, id: str) -> None:
    """Keep what the guest has written, now and again when the session ends.

    This replaces what the caller has kept of the same artifact before.
    """
    session, user = context.session(id), context.account()
    if session.purpose.account != user.name:
        raise Forbidden(
            translatable("Only a session that you started while signed in can be kept.")
        )
    await kept_changes.keep(context.installation, session, user)
    await context.controller.announce(session)


@api.route("GET", "/artifacts/{id}/changes", "account")
async def get_changes(context: RequestContext, id: str) -> kept_changes.ChangesRecord:
    """What the caller has kept of an artifact."""
    return await kept_changes.get_changes(context.installation, id, context.account())


@api.route("DELETE", "/artifacts/{id}/changes", "account", status=204)
async def discard_changes(context: RequestContext, id: str) -> None:
    """Discard what the caller has kept of an artifact."""
    await kept_changes.discard(context.installation, context.controller, id, context.account())
