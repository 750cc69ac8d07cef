"""The catalogue, and each work's page, frame and kiosk."""

import dataclasses
from typing import Any

from aiohttp import web

from eaas.base.models import validated
from eaas.media.summary import FAMILY_NAMES
from eaas.web.addresses import site_address
from eaas.web.panels import panel_values
from eaas.web.request_context import RequestContext
from eaas.web.templates import render
from eaas.workflows.artifacts.records import get_artifact
from eaas.workflows.environments.readiness import get_environment
from eaas.workflows.gallery.facets import count_facets
from eaas.workflows.gallery.search import Search, find_works
from eaas.workflows.review.playability import shown

routes = web.RouteTableDef()

_WORKS_ON_A_PAGE = 60


@routes.get("/")
async def catalogue(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    return render(
        request,
        context.user,
        "catalogue.html",
        facets=await count_facets(context.installation, context.audience),
        **await _found(context, kiosk=False),
    )


@routes.get("/play/{id}")
async def play(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    work = await _work(context)
    environment = work["artifact"].environment
    return render(
        request,
        context.user,
        "play.html",
        view_path=environment and await get_environment(context.installation, environment),
        site_url=site_address(request),
        platforms=[FAMILY_NAMES[family] for family in work["artifact"].platforms],
        **work,
    )


@routes.get("/embed/{id}")
async def embed(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    return render(request, context.user, "embed.html", **await _work(context))


@routes.get("/kiosk")
async def kiosk_chooser(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    return render(request, context.user, "kiosk_chooser.html", **await _found(context, kiosk=True))


@routes.get("/kiosk/{id}")
async def kiosk(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    chooser = None
    if _is_set(request, "chooser"):
        chooser = request.rel_url.parent.with_query(_search(request).criteria)
    return render(request, context.user, "kiosk.html", chooser=chooser, **await _work(context))


def _search(request: web.Request) -> Search:
    """Other parameters are passed over, since shared links collect them."""
    return validated(Search, {k: v for k, v in request.query.items() if k in Search.model_fields})


def _is_set(request: web.Request, parameter: str) -> bool:
    return request.query.get(parameter) in ("1", "true")


async def _found(context: RequestContext, *, kiosk: bool) -> dict[str, Any]:
    search = _search(context.request)
    # A curator who sets up a kiosk may well forget to sign out.
    audience = dataclasses.replace(context.audience, curator=False) if kiosk else context.audience
    artifacts, after = await find_works(
        context.installation, audience, search, limit=_WORKS_ON_A_PAGE, playable=kiosk
    )
    first = context.request.rel_url.with_query(search.criteria)
    return {
        "search": search,
        "artifacts": artifacts,
        "first_page": first,
        "next_page": after and first.update_query(after=after),
    }


async def _work(context: RequestContext) -> dict[str, Any]:
    artifact = await get_artifact(
        context.installation, context.request.match_info["id"], context.audience
    )
    # A curator sees here what visitors are told.
    visitor = dataclasses.replace(context.audience, curator=False)
    return {
        "artifact": await shown(context.installation, artifact, visitor),
        "autoplay": _is_set(context.request, "autoplay"),
        "panels": await panel_values(context, artifact, "for_visitor"),
    }
