"""The settings of one work, and what can be installed for it."""

from eaas.emulation.work_settings import WorkSettings
from eaas.web.call import Call
from eaas.web.routing import Api
from eaas.workflows import configuring
from eaas.workflows.environments import installing

api = Api()


@api.route("GET", "/artifacts/{id}/settings", "curator")
async def get_work_settings(call: Call, id: str) -> WorkSettings:
    """What is set for this work, over what its environment says."""
    return await configuring.get_settings(call.installation, id)


@api.route("PUT", "/artifacts/{id}/settings", "curator")
async def set_work_settings(call: Call, id: str, body: WorkSettings) -> WorkSettings:
    """Replace a work's settings. Those that its emulator does not have are refused."""
    return await configuring.replace_settings(call.installation, id, body, call.curator().name)


@api.route("GET", "/artifacts/{id}/installations", "curator")
async def get_installations(call: Call, id: str) -> installing.Offers:
    """The libraries that a work has missed, and what can be installed for it."""
    return await installing.offers_for(call.installation, id)


@api.route("POST", "/artifacts/{id}/libraries/{name}", "curator", status=204)
async def supply_library(call: Call, id: str, name: str) -> None:
    """Take a library that the work has missed from the disc in the collection that holds it."""
    await installing.supply_library(call.installation, id, name, call.curator().name)
