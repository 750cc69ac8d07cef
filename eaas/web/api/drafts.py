"""Environments in preparation. `POST /sessions` with a draft's id runs one."""

from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.environments.readiness import EnvironmentStatus
from eaas.workflows.playback import drafts

api = Api()


@api.route("GET", "/drafts", "curator")
async def list_drafts(context: RequestContext) -> Page[drafts.DraftRecord]:
    """The environments in preparation."""
    return Page(items=await drafts.list_drafts(context.installation))


@api.route("POST", "/drafts", "curator", status=201)
async def begin_draft(context: RequestContext, body: drafts.Plan) -> drafts.DraftRecord:
    """Begin to prepare an environment."""
    return await drafts.begin(context.installation, body, context.curator().name)


@api.route("POST", "/drafts/{id}/save", "curator", status=201)
async def save_draft(context: RequestContext, id: str, body: drafts.Outcome) -> EnvironmentStatus:
    """Stop the draft's session, and make a revision of what has changed on its disk."""
    await drafts.finish(context.controller, id)
    return await drafts.save(context.installation, id, body, context.curator().name)


@api.route("DELETE", "/drafts/{id}", "curator", status=204)
async def discard_draft(context: RequestContext, id: str) -> None:
    """Give a draft up."""
    await drafts.stop(context.controller, id)
    await drafts.discard(context.installation, id)
