"""Environments and their revisions."""

import asyncio
from typing import Annotated

from pydantic import Field

from eaas.base.models import Model, Text
from eaas.base.text import file_name
from eaas.emulation.environment import Identifier, Name
from eaas.web.api.uploads import uploaded_file
from eaas.web.call import Call
from eaas.web.routing import Api, Page
from eaas.workflows import environments, offers, runtimes
from eaas.workflows.artifacts import Line
from eaas.workflows.environments import EnvironmentStatus, revise

api = Api()

Number = Annotated[int, Field(ge=1, lt=2**31)]


class Described(Model):
    yaml: Text
    note: Line = ""


class Uploaded(Model):
    upload: str


class Fork(Model):
    id: Identifier
    name: Name | None = None
    revision: Number | None = None
    """By default the current one."""


class Revert(Model):
    revision: Number


class NamedRuntime(Model):
    artifact: Line
    path: Line
    """Of a stub projector on that artifact's media."""
    opens: Line | None = None
    """The movie that it opens. By default the one of the same name beside it."""


class Accepted(Model):
    artifacts: Annotated[list[Line], Field(max_length=100_000)] | None = None
    """By default all but those whose environment a curator chose."""


class Imported(EnvironmentStatus):
    not_carried_over: list[str]


@api.route("GET", "/environments", "curator")
async def list_environments(call: Call) -> Page[EnvironmentStatus]:
    """The current revision of every environment, and what each still needs."""
    return Page(items=await environments.list_environments(call.installation))


@api.route("POST", "/environments", "curator", status=201)
async def add_environment(call: Call, body: Described) -> EnvironmentStatus:
    """Add an environment, or a new revision of one, from its description."""
    user = call.curator()
    administrator = user.role == "administrator"
    return await revise.add_from_text(
        call.installation, body.yaml, body.note, user.name, administrator=administrator
    )


@api.route("POST", "/environment-imports", "curator", status=201)
async def import_environment(call: Call, body: Uploaded) -> Imported:
    """Add an environment from an uploaded bwFLA or EaaSI description."""
    from eaas.emulation.bwfla import read_bwfla

    async with uploaded_file(call, body.upload) as path:
        environment, lost = await asyncio.to_thread(read_bwfla, path)
        added = await revise.add_imported(
            call.installation, environment, file_name(path), call.curator().name
        )
    return Imported(not_carried_over=lost, **dict(added))


@api.route("GET", "/environments/{id}", "curator")
async def get_environment(call: Call, id: str) -> EnvironmentStatus:
    """The current revision of one environment."""
    return await environments.get_environment(call.installation, id)


@api.route("GET", "/environments/{id}/revisions", "curator")
async def list_revisions(call: Call, id: str) -> Page[EnvironmentStatus]:
    """Every revision of an environment, the newest first."""
    return Page(items=await environments.list_revisions(call.installation, id))


@api.route("PUT", "/environments/{id}/disk", "curator")
async def supply_disk(call: Call, id: str, body: Uploaded) -> EnvironmentStatus:
    """Make a revision with an uploaded image as its system disk."""
    async with uploaded_file(call, body.upload) as path:
        return await revise.supply(call.installation, id, call.curator().name, disk=path)


@api.route("PUT", "/environments/{id}/rom", "curator")
async def supply_rom(call: Call, id: str, body: Uploaded) -> EnvironmentStatus:
    """Make a revision with an uploaded ROM."""
    async with uploaded_file(call, body.upload) as path:
        return await revise.supply(call.installation, id, call.curator().name, rom=path)


@api.route("GET", "/environments/{id}/projectors", "curator")
async def list_projectors(call: Call, id: str) -> Page[runtimes.Projector]:
    """The projectors in the collection that could be named as this environment's runtime."""
    return Page(items=await runtimes.list_projectors(call.installation, id))


@api.route("POST", "/environments/{id}/runtimes", "curator", status=201)
async def name_runtime(call: Call, id: str, body: NamedRuntime) -> EnvironmentStatus:
    """Make a revision that plays bare movies through a stub projector of the collection."""
    return await runtimes.name_held(
        call.installation, id, body.artifact, body.path, body.opens, call.curator().name
    )


@api.route("GET", "/environment-offers", "curator")
async def list_offers(call: Call) -> Page[offers.Offer]:
    """The works that wait for an environment that is not ready, and could play in another."""
    return Page(items=await offers.list_offers(call.installation))


@api.route("POST", "/environment-offers", "curator")
async def accept_offers(call: Call, body: Accepted) -> Page[offers.Offer]:
    """Move works to the environments that they are offered, all or none."""
    moved = await offers.accept_offers(call.installation, body.artifacts, call.curator().name)
    return Page(items=moved)


@api.route("POST", "/environments/{id}/fork", "curator", status=201)
async def fork_environment(call: Call, id: str, body: Fork) -> EnvironmentStatus:
    """Begin a new environment as a copy of a revision. No disk is copied."""
    new = body.model_dump(include={"id", "name"}, exclude_none=True)
    return await revise.fork(call.installation, id, body.revision, new, call.curator().name)


@api.route("POST", "/environments/{id}/revert", "curator")
async def revert_environment(call: Call, id: str, body: Revert) -> EnvironmentStatus:
    """Make a revision that equals an earlier one."""
    return await revise.revert(call.installation, id, body.revision, call.curator().name)
