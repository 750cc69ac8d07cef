"""The pages on which curators browse and edit the dependency graph."""

import asyncio
import re
from typing import Annotated, Any

from aiohttp import web
from pydantic import Field

from eaas.base.models import Model, Text, validated
from eaas.base.paging import PageQuery, page_of, title_key
from eaas.graph.facts import Module
from eaas.graph.graph import Graph
from eaas.web.request_context import RequestContext
from eaas.web.templates import render
from eaas.workflows.needs import identifiers, losses
from eaas.workflows.needs.gaps import GapFinder, explained_gap, work_gap
from eaas.workflows.needs.sync import followed_graph
from eaas.workflows.needs.view_path_diagram import draw_view_path

routes = web.RouteTableDef()

_PAGE = 30
_MOST_LISTED = 200
_MOST_SUGGESTED = 2000


class Search(Model):
    q: Annotated[Text, Field(max_length=500)] = ""
    type: Text = ""
    page: Annotated[int, Field(ge=1)] = 1


@routes.get("/dependencies")
async def overview(request: web.Request) -> web.Response:
    context, graph = await _opened(request)
    given = {name: request.query[name] for name in Search.model_fields if name in request.query}
    search = validated(Search, given)
    found = await asyncio.to_thread(_found, graph, search)
    return await _page(
        context,
        graph,
        "overview",
        search=search,
        count=len(found),
        modules=found[(search.page - 1) * _PAGE : search.page * _PAGE],
        has_more=len(found) > search.page * _PAGE,
        at_risk=await losses.modules_at_risk(context.installation),
    )


@routes.get("/dependencies/module")
async def module(request: web.Request) -> web.Response:
    context, graph = await _opened(request)
    found = graph.module(request.query.get("id", ""))
    is_held = identifiers.is_held_work(found)
    against, goal = request.query.get("profile", ""), request.query.get("type", "")
    question = (graph, found.id, against, [goal] if goal else [], ())
    related = map(graph.profile, await asyncio.to_thread(graph.related_profiles, found.id))
    having = [each for each in graph.profiles.values() if graph.knows(each.id, found.id)]
    return await _page(
        context,
        graph,
        "module",
        module=found,
        needs=graph.dependencies([found.id]),
        needed_by=graph.direct_dependents([found.id]),
        profiles=having,
        related=[each for each in related if each not in having],
        against=against,
        goal=goal,
        explained=await asyncio.to_thread(explained_gap, *question) if against else None,
        gap=await work_gap(context.installation, found.id) if is_held else None,
        drawing=draw_view_path(GapFinder(graph), found.id) if is_held else None,
    )


@routes.get("/dependencies/profile")
async def profile(request: web.Request) -> web.Response:
    context, graph = await _opened(request)
    found = graph.profile(request.query.get("id", ""))
    implied = [id for id in graph.known(found.id) if id not in found.modules]
    return await _page(context, graph, "profile", profile=found, implied=implied)


@routes.get("/dependencies/loss")
async def loss(request: web.Request) -> web.Response:
    context, graph = await _opened(request)
    found = await losses.loss_of(context.installation, request.query.get("module", ""))
    return await _page(context, graph, "loss", loss=found)


@routes.get("/dependencies/undescribed")
async def undescribed(request: web.Request) -> web.Response:
    context, graph = await _opened(request)
    query = PageQuery(after=request.query.get("after", ""))
    found = await losses.undescribed_works(context.installation)
    works, after = page_of(found, query, lambda work: title_key(work.title, work.id))
    return await _page(
        context, graph, "undescribed", works=works, next_page=context.next_page(after)
    )


async def _opened(request: web.Request) -> tuple[RequestContext, Graph]:
    context = await RequestContext.of(request)
    context.curator()
    return context, await followed_graph(context.installation)


async def _page(context: RequestContext, graph: Graph, name: str, **values: Any) -> web.Response:
    return await asyncio.to_thread(
        render,
        context.request,
        context.user,
        f"dependencies/{name}.html",
        graph=graph,
        most_listed=_MOST_LISTED,
        most_suggested=_MOST_SUGGESTED,
        **values,
    )


def _found(graph: Graph, search: Search) -> list[Module]:
    words = search.q.casefold().split()
    modules = map(graph.module, graph.of_type([search.type] if search.type else []))
    found = (m for m in modules if all(w in f"{m.id} {m.label}".casefold() for w in words))
    return sorted(found, key=lambda module: _in_order(module.label))


def _in_order(label: str) -> str:
    """Director 10 after Director 8."""
    return re.sub(r"\d+", lambda number: number[0].zfill(9), label.casefold())
