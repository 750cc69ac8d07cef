"""The settings of one work, and what can be installed for it."""

from eaas.emulation.work_settings import WorkSettings
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api
from eaas.workflows.artifacts import settings
from eaas.workflows.playback import installing

api = Api()


@api.route("GET", "/artifacts/{id}/settings", "curator")
async def get_work_settings(context: RequestContext, id: str) -> WorkSettings:
    """What is set for this work, over what its environment says."""
    return await settings.get_settings(context.installation, id)


@api.route("PUT", "/artifacts/{id}/settings", "curator")
async def set_work_settings(context: RequestContext, id: str, body: WorkSettings) -> WorkSettings:
    """Replace a work's settings. Those that its emulator does not have are refused."""
    return await settings.replace_settings(context.installation, id, body, context.curator().name)


@api.route("GET", "/artifacts/{id}/installations", "curator")
async def get_installations(context: RequestContext, id: str) -> installing.Offers:
    """The libraries that a work has missed, and what can be installed for it."""
    return await installing.offers_for(context.installation, id)


@api.route("POST", "/artifacts/{id}/libraries/{name}", "curator", status=204)
async def supply_library(context: RequestContext, id: str, name: str) -> None:
    """Take a library that the work has missed from the disc in the collection that holds it."""
    await installing.supply_library(context.installation, id, name, context.curator().name)
