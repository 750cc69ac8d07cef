"""The dependency graph, for curators. An id in a path is percent-encoded."""

import asyncio
import bisect
from collections.abc import Callable
from typing import Any

from aiohttp import web

from eaas.base.models import Model, Text
from eaas.base.paging import Limit, cut_page
from eaas.base.text import file_name
from eaas.graph import changes
from eaas.graph.graph import Graph
from eaas.web.api.uploads import uploaded_file
from eaas.web.downloads import attachment
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.needs import gaps
from eaas.workflows.needs.graph import document, import_export, records
from eaas.workflows.needs.graph.document import Name, Remark
from eaas.workflows.needs.graph.edit import edit
from eaas.workflows.needs.graph.records import ModuleDetail, ModuleRecord, ProfileRecord
from eaas.workflows.needs.sync import catch_up, followed_graph

api = Api()


class Restriction(Model):
    type: Text = ""
    """A dependency type, with its subtypes. It may be repeated."""
    module_type: Text = ""
    """List only modules of this type or its subtypes. It may be repeated."""


class ModulesQuery(Model):
    module_type: Text = ""
    limit: Limit = 100
    after: Text = ""


class GapQuery(Restriction):
    profile: Text


class DependentsQuery(Restriction):
    direct: bool = False


class TypeQuery(Model):
    type: Text = ""
    """Only dependencies of this type or its subtypes. It may be repeated."""


class Upgrade(Model):
    id: Name
    version: Remark | None = None


class NewTypes(Model):
    types: dict[Name, Name | None] = {}
    module_types: dict[Name, Name | None] = {}


class GraphUpload(Model):
    upload: Text
    """An upload of one file, in YAML or RDF."""


class GraphFormat(Model):
    format: import_export.FormatName = "turtle"


@api.route("GET", "/graph/modules", "curator")
async def list_modules(context: RequestContext, query: ModulesQuery) -> Page[ModuleRecord]:
    """The modules, in order of id."""
    graph = await followed_graph(context.installation)
    ids = graph.of_type(_restriction(context)[1])
    rest = ids[bisect.bisect_right(ids, query.after) :]
    page, after = cut_page(rest, query.limit, lambda id: id)
    items = [records.module_record(graph.modules[id]) for id in page]
    return Page(items=items, next=context.next_page(after))


@api.route("POST", "/graph/modules", "curator", status=201)
async def add_module(context: RequestContext, body: document.ModuleEntry) -> ModuleDetail:
    """Add a module."""
    return await _detail(await _edit(context, changes.add_module, body.module()), body.id)


@api.route("GET", "/graph/modules/{id}", "curator")
async def get_module(context: RequestContext, id: str) -> ModuleDetail:
    """A module, with its direct dependencies and dependents."""
    return await _detail(await followed_graph(context.installation), id)


@api.route("PATCH", "/graph/modules/{id}", "curator")
async def revise_module(
    context: RequestContext, id: str, body: document.ModuleFields
) -> ModuleDetail:
    """Describe a module anew, or mark it as at risk."""
    return await _detail(await _edit(context, changes.revise_module, id, body.given()), id)


@api.route("DELETE", "/graph/modules/{id}", "curator", status=204)
async def remove_module(context: RequestContext, id: str) -> None:
    """Remove a module and its dependencies. Profiles keep what it needed."""
    await _edit(context, changes.remove_module, id)


@api.route("POST", "/graph/modules/{id}/upgrade", "curator", status=201)
async def upgrade_module(context: RequestContext, id: str, body: Upgrade) -> ModuleDetail:
    """Add a newer version of a module, with the same dependencies."""
    graph = await _edit(context, changes.upgrade_module, id, body.id, body.version)
    return await _detail(graph, body.id)


@api.route("GET", "/graph/modules/{id}/closure", "curator")
async def get_closure(context: RequestContext, id: str, query: Restriction) -> Page[str]:
    """The ids of a module and of all that it needs."""
    graph = await followed_graph(context.installation)
    return Page(items=await asyncio.to_thread(graph.closure, [id], *_restriction(context)))


@api.route("GET", "/graph/modules/{id}/dependents", "curator")
async def get_dependents(context: RequestContext, id: str, query: DependentsQuery) -> Page[str]:
    """The ids of whatever needs a module."""
    question = (await followed_graph(context.installation), id, *_restriction(context))
    return Page(items=await asyncio.to_thread(records.dependents, *question, direct=query.direct))


@api.route("GET", "/graph/modules/{id}/gap", "curator")
async def get_gap(context: RequestContext, id: str, query: GapQuery) -> records.Gap:
    """What a module needs and a profile lacks."""
    graph = await followed_graph(context.installation)
    gap = await asyncio.to_thread(gaps.gap_of, graph, id, query.profile, *_restriction(context))
    return records.Gap(gap=gap)


@api.route("GET", "/graph/modules/{id}/gap-paths", "curator")
async def get_gap_paths(context: RequestContext, id: str, query: GapQuery) -> records.ExplainedGap:
    """The gap, and why each of its modules is needed."""
    question = (
        await followed_graph(context.installation),
        id,
        query.profile,
        *_restriction(context),
    )
    return await asyncio.to_thread(gaps.explained_gap, *question)


@api.route("GET", "/graph/modules/{id}/profiles", "curator")
async def get_related_profiles(context: RequestContext, id: str) -> records.Related:
    """The profiles that have a module or anything that it needs, and the others."""
    return await asyncio.to_thread(records.related, await followed_graph(context.installation), id)


@api.route("POST", "/graph/dependencies", "curator", status=201)
async def add_dependency(context: RequestContext, body: document.DependencyEntry) -> ModuleDetail:
    """Say that one module needs another, or answer 409 with the cycle that this would close."""
    graph = await _edit(context, changes.add_dependency, body.module, body.needs, body.type)
    return await _detail(graph, body.module)


@api.route("DELETE", "/graph/dependencies/{id}/{needs}", "curator", status=204)
async def remove_dependency(context: RequestContext, id: str, needs: str, query: TypeQuery) -> None:
    """Remove a dependency. Profiles keep all that they had."""
    await _edit(context, changes.remove_dependency, id, needs, _restriction(context)[0])


@api.route("GET", "/graph/profiles", "curator")
async def list_profiles(context: RequestContext) -> Page[ProfileRecord]:
    """The profiles."""
    graph = await followed_graph(context.installation)
    return Page(items=[records.profile_record(each) for each in graph.profiles.values()])


@api.route("POST", "/graph/profiles", "curator")
async def append_known(context: RequestContext, body: document.ProfileEntry) -> ProfileRecord:
    """Add modules to a profile, which is made if need be."""
    graph = await _edit(context, changes.append_known, body.id, body.modules, body.name)
    return records.profile_record(graph.profile(body.id))


@api.route("DELETE", "/graph/profiles/{id}/modules/{module}", "curator")
async def forget_known(context: RequestContext, id: str, module: str) -> ProfileRecord:
    """Take a module out of a profile, which keeps what that module needs."""
    return records.profile_record(
        (await _edit(context, changes.forget_known, id, module)).profile(id)
    )


@api.route("DELETE", "/graph/profiles/{id}", "curator", status=204)
async def remove_profile(context: RequestContext, id: str) -> None:
    """Remove a profile."""
    await _edit(context, changes.remove_profile, id)


@api.route("GET", "/graph/types", "curator")
async def get_graph_types(context: RequestContext) -> records.TypeTrees:
    """The dependency types and the module types."""
    return records.type_trees(await followed_graph(context.installation))


@api.route("PATCH", "/graph/types", "curator")
async def declare_graph_types(context: RequestContext, body: NewTypes) -> records.TypeTrees:
    """Add types, or give them other parents."""
    graph = await _edit(context, changes.declare_types, body.types, body.module_types)
    return records.type_trees(graph)


@api.route("POST", "/graph/import", "curator")
async def import_graph(context: RequestContext, body: GraphUpload) -> import_export.Counts:
    """Add a file's facts: all of them or none."""
    agent = context.curator().name
    async with uploaded_file(context, body.upload) as path:
        return await import_export.import_graph(context.installation, path, agent, file_name(path))


@api.route("GET", "/graph/export", "curator", media_type="*/*")
async def export_graph(context: RequestContext, query: GraphFormat) -> web.Response:
    """The whole graph."""
    suffix = {"turtle": "ttl", "rdfxml": "rdf", "yaml": "yaml"}[query.format]
    headers = attachment(f"dependencies.{suffix}", import_export.MEDIA_TYPES[query.format])
    body = await import_export.export_graph(context.installation, query.format)
    return web.Response(body=body, headers=headers)


def _restriction(context: RequestContext) -> tuple[list[str], list[str]]:
    """From the request itself, since a query's model holds only the first of each name."""
    given = context.request.query
    types, kinds = given.getall("type", []), given.getall("module_type", [])
    return list(filter(None, types)), list(filter(None, kinds))


async def _edit(
    context: RequestContext, operation: Callable[..., Any], *arguments: object
) -> Graph:
    agent = context.curator().name
    await catch_up(context.installation)
    return await edit(context.installation, lambda graph: operation(graph, *arguments), agent)


async def _detail(graph: Graph, id: str) -> ModuleDetail:
    return await asyncio.to_thread(records.module_detail, graph, id)
