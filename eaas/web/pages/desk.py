"""The curator's work list, and the page of one work."""

from urllib.parse import urlencode

from aiohttp import web

from eaas.base.models import validated
from eaas.media.summary import FAMILY_NAMES
from eaas.web.panels import panel_values
from eaas.web.request_context import RequestContext
from eaas.web.templates import render
from eaas.workflows.artifacts.editing import get_draft
from eaas.workflows.artifacts.records import Description, get_artifact
from eaas.workflows.environments.readiness import list_environments
from eaas.workflows.needs.losses import risks_of
from eaas.workflows.needs.proposals import propose_for
from eaas.workflows.operations import fixity
from eaas.workflows.review.playability import shown
from eaas.workflows.review.work_list import Filter, WorkListQuery, count_work, list_work

routes = web.RouteTableDef()


@routes.get("/desk")
async def work_list(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    agent = context.curator().name
    chosen = _filter_in(request)
    wanted = validated(WorkListQuery, {**chosen, "after": request.query.get("after")})
    entries, after = await list_work(context.installation, wanted, agent)
    environments = await list_environments(context.installation)
    return render(
        request,
        context.user,
        "work_list.html",
        entries=entries,
        risks=await risks_of(context.installation, [entry.id for entry in entries]),
        next_page=context.next_page(after),
        first_page=wanted.after and request.rel_url.with_query(chosen),
        chosen=chosen,
        damaged=(await fixity.summary(context.installation)).damaged,
        counts=await count_work(context.installation, wanted),
        environments={status.id: status.environment.name for status in environments},
        unready=[status.id for status in environments if status.needs],
        families=FAMILY_NAMES,
    )


@routes.get("/desk/{id}")
async def desk(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    agent, installation = context.curator().name, context.installation
    artifact = await get_artifact(installation, request.match_info["id"], context.audience)
    environments = await list_environments(installation)
    draft = await get_draft(installation, artifact.id, agent)
    return render(
        request,
        context.user,
        "desk.html",
        artifact=await shown(installation, artifact, context.audience),
        autoplay=request.query.get("autoplay") in ("1", "true"),
        view_path=next((e for e in environments if e.id == artifact.environment), None),
        environments=environments,
        proposal=await propose_for(installation, artifact.id),
        saved=artifact.model_dump(mode="json", include=set(Description.model_fields)),
        draft=draft.model_dump(mode="json"),
        list_filter=urlencode(_filter_in(request)),
        families=FAMILY_NAMES,
        panels=await panel_values(context, artifact, "for_curator"),
    )


def _filter_in(request: web.Request) -> dict[str, str]:
    return {name: value for name in Filter.model_fields if (value := request.query.get(name))}
