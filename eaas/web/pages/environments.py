"""The pages on which curators look after environments."""

import yaml
from aiohttp import web

from eaas.web.call import Call
from eaas.web.templates import render
from eaas.workflows.artifacts import get_artifact, list_software
from eaas.workflows.environment_limits import get_limits
from eaas.workflows.environments import drafts, get_environment, list_environments, list_revisions
from eaas.workflows.environments.installed import has_system_folder
from eaas.workflows.runtimes import list_projectors

routes = web.RouteTableDef()


@routes.get("/environments")
async def environments(request: web.Request) -> web.Response:
    call = await Call.of(request)
    return render(
        request,
        call.curator(),
        "environments.html",
        environments=await list_environments(call.installation),
        drafts=await drafts.list_drafts(call.installation),
    )


@routes.get("/environments/{id}")
async def environment(request: web.Request) -> web.Response:
    call = await Call.of(request)
    user = call.curator()
    revisions = await list_revisions(call.installation, request.match_info["id"])
    document = revisions[0].environment.document()
    return render(
        request,
        user,
        "environment.html",
        revisions=revisions,
        limits=await get_limits(call.installation, revisions[0].id),
        description=yaml.safe_dump(document, sort_keys=False, allow_unicode=True),
        has_system_folder=has_system_folder(revisions[0].environment),
        projectors=await list_projectors(call.installation, revisions[0].id),
        installers=await list_software(call.installation),
    )


@routes.get("/drafts/{id}")
async def draft(request: web.Request) -> web.Response:
    call = await Call.of(request)
    user = call.curator()
    found = await drafts.get_draft(call.installation, request.match_info["id"])
    base = await get_environment(call.installation, found.base.rpartition("@")[0])
    return render(
        request,
        user,
        "draft.html",
        draft=found,
        work=found.work and await get_artifact(call.installation, found.work, call.audience),
        has_system_folder=has_system_folder(base.environment),
        autoplay="autoplay" in request.query,
    )
