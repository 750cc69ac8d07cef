"""Environments and their revisions."""

import asyncio
from typing import Annotated

from pydantic import Field

from eaas.base.models import Model, Text
from eaas.base.text import file_name
from eaas.emulation.environment import Identifier, Name
from eaas.web.api.uploads import uploaded_file
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.artifacts.records import Line
from eaas.workflows.environments import readiness, revisions, runtimes
from eaas.workflows.environments.readiness import EnvironmentStatus
from eaas.workflows.needs import environment_offers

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
async def list_environments(context: RequestContext) -> Page[EnvironmentStatus]:
    """The current revision of every environment, and what each still needs."""
    return Page(items=await readiness.list_environments(context.installation))


@api.route("POST", "/environments", "curator", status=201)
async def add_environment(context: RequestContext, body: Described) -> EnvironmentStatus:
    """Add an environment, or a new revision of one, from its description."""
    user = context.curator()
    administrator = user.role == "administrator"
    return await revisions.add_from_text(
        context.installation, body.yaml, body.note, user.name, administrator=administrator
    )


@api.route("POST", "/environment-imports", "curator", status=201)
async def import_environment(context: RequestContext, body: Uploaded) -> Imported:
    """Add an environment from an uploaded bwFLA or EaaSI description."""
    from eaas.emulation.bwfla import read_bwfla

    async with uploaded_file(context, body.upload) as path:
        environment, lost = await asyncio.to_thread(read_bwfla, path)
        added = await revisions.add_imported(
            context.installation, environment, file_name(path), context.curator().name
        )
    return Imported(not_carried_over=lost, **dict(added))


@api.route("GET", "/environments/{id}", "curator")
async def get_environment(context: RequestContext, id: str) -> EnvironmentStatus:
    """The current revision of one environment."""
    return await readiness.get_environment(context.installation, id)


@api.route("GET", "/environments/{id}/revisions", "curator")
async def list_revisions(context: RequestContext, id: str) -> Page[EnvironmentStatus]:
    """Every revision of an environment, the newest first."""
    return Page(items=await readiness.list_revisions(context.installation, id))


@api.route("PUT", "/environments/{id}/disk", "curator")
async def supply_disk(context: RequestContext, id: str, body: Uploaded) -> EnvironmentStatus:
    """Make a revision with an uploaded image as its system disk."""
    async with uploaded_file(context, body.upload) as path:
        return await revisions.supply(context.installation, id, context.curator().name, disk=path)


@api.route("PUT", "/environments/{id}/rom", "curator")
async def supply_rom(context: RequestContext, id: str, body: Uploaded) -> EnvironmentStatus:
    """Make a revision with an uploaded ROM."""
    async with uploaded_file(context, body.upload) as path:
        return await revisions.supply(context.installation, id, context.curator().name, rom=path)


@api.route("GET", "/environments/{id}/projectors", "curator")
async def list_projectors(context: RequestContext, id: str) -> Page[runtimes.Projector]:
    """The projectors in the collection that could be named as this environment's runtime."""
    return Page(items=await runtimes.list_projectors(context.installation, id))


@api.route("POST", "/environments/{id}/runtimes", "curator", status=201)
async def name_runtime(context: RequestContext, id: str, body: NamedRuntime) -> EnvironmentStatus:
    """Make a revision that plays bare movies through a stub projector of the collection."""
    return await runtimes.name_held(
        context.installation, id, body.artifact, body.path, body.opens, context.curator().name
    )


@api.route("GET", "/environment-offers", "curator")
async def list_offers(context: RequestContext) -> Page[environment_offers.Offer]:
    """The works that wait for an environment that is not ready, and could play in another."""
    return Page(items=await environment_offers.list_offers(context.installation))


@api.route("POST", "/environment-offers", "curator")
async def accept_offers(context: RequestContext, body: Accepted) -> Page[environment_offers.Offer]:
    """Move works to the environments that they are offered, all or none."""
    moved = await environment_offers.accept_offers(
        context.installation, body.artifacts, context.curator().name
    )
    return Page(items=moved)


@api.route("POST", "/environments/{id}/fork", "curator", status=201)
async def fork_environment(context: RequestContext, id: str, body: Fork) -> EnvironmentStatus:
    """Begin a new environment as a copy of a revision. No disk is copied."""
    new = body.model_dump(include={"id", "name"}, exclude_none=True)
    return await revisions.fork(
        context.installation, id, body.revision, new, context.curator().name
    )


@api.route("POST", "/environments/{id}/revert", "curator")
async def revert_environment(context: RequestContext, id: str, body: Revert) -> EnvironmentStatus:
    """Make a revision that equals an earlier one."""
    return await revisions.revert(context.installation, id, body.revision, context.curator().name)
