"""The pages on which curators look after environments."""

import yaml
from aiohttp import web

from eaas.web.request_context import RequestContext
from eaas.web.templates import render
from eaas.workflows.artifacts.records import get_artifact, list_software
from eaas.workflows.environments.installed_files import has_dos_drives, has_system_folder
from eaas.workflows.environments.readiness import get_environment, list_environments, list_revisions
from eaas.workflows.environments.runtimes import list_projectors
from eaas.workflows.environments.seats import get_limits
from eaas.workflows.playback import drafts
from eaas.workflows.review.first_look.look import boots_a_system
from eaas.workflows.review.system_check.report import QUESTIONS, check_state

routes = web.RouteTableDef()


@routes.get("/environments")
async def environments(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    return render(
        request,
        context.curator(),
        "environments.html",
        environments=await list_environments(context.installation),
        drafts=await drafts.list_drafts(context.installation),
    )


@routes.get("/environments/{id}")
async def environment(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    user = context.curator()
    revisions = await list_revisions(context.installation, request.match_info["id"])
    document = revisions[0].environment.document()
    return render(
        request,
        user,
        "environment.html",
        revisions=revisions,
        limits=await get_limits(context.installation, revisions[0].id),
        description=yaml.safe_dump(document, sort_keys=False, allow_unicode=True),
        has_system_folder=has_system_folder(revisions[0].environment),
        projectors=await list_projectors(context.installation, revisions[0].id),
        can_be_checked=boots_a_system(revisions[0].environment) and not revisions[0].needs,
        check=await check_state(context.installation, revisions[0].id),
        questions=QUESTIONS,
        installers=await list_software(context.installation),
    )


@routes.get("/drafts/{id}")
async def draft(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    user = context.curator()
    found = await drafts.get_draft(context.installation, request.match_info["id"])
    base = await get_environment(context.installation, found.base.rpartition("@")[0])
    running = await drafts.running_session(context.controller, found.id)
    return render(
        request,
        user,
        "draft.html",
        draft=found,
        work=found.work and await get_artifact(context.installation, found.work, context.audience),
        has_system_folder=has_system_folder(base.environment),
        has_dos_drives=has_dos_drives(base.environment),
        running=running,
        start_choices=await drafts.start_choices(context.installation, found.id),
        hours=context.installation.settings.longest_session / 3600,
        autoplay="autoplay" in request.query and not running,
    )
