"""The formats at risk in the collection, and the works that hold them.

The dependency graph's marks decide. The format knowledge file is one of the graph's sources, so
a curator's own mark, or removal of one, stands above it.
"""

import asyncio
from collections.abc import Collection, Mapping
from datetime import datetime

from sqlalchemy import func, select

from eaas.base.models import Model
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.dependencies import GraphModule
from eaas.catalog.tables.media import Medium, MediumFile
from eaas.graph.facts import Module
from eaas.graph.graph import Graph
from eaas.workflows.accounts.access import Audience
from eaas.workflows.app.installation import Installation
from eaas.workflows.copies.conversion import format_risks
from eaas.workflows.needs import identifiers
from eaas.workflows.needs.gaps import GapFinder
from eaas.workflows.needs.graph.store import replace_derived
from eaas.workflows.needs.sync import followed_graph

_SOURCE = "obsolescence"


class Holder(Model):
    id: str
    title: str
    files: int | None
    """How many different files; null for a format without a PRONOM id."""


class FormatAtRisk(Model):
    id: str
    """Its module in the dependency graph."""
    name: str
    puid: str | None
    reason: str
    works: list[Holder]
    updated: datetime
    """When the latest of those works came in, or was published."""


async def formats_at_risk(installation: Installation, audience: Audience) -> list[FormatAtRisk]:
    """Those that the most works hold come first."""
    async with installation.database.read() as transaction:
        held = await transaction.scalars(select(MediumFile.puid).distinct())
        puids = {identifiers.format_module(puid): puid for puid in held if puid}
    known = await _mark(installation, puids.values())
    graph = await followed_graph(installation)
    reasons = await asyncio.to_thread(_reasons, graph, known, audience)
    counted = (
        select(MediumFile.puid, Medium.artifact_id, func.count(MediumFile.sha256.distinct()))
        .join(Medium)
        .where(MediumFile.puid.in_([puids[id] for id in reasons if id in puids]))
        .group_by(MediumFile.puid, Medium.artifact_id)
    )
    moment = func.coalesce(Artifact.published_at, Artifact.created_at)
    seen = select(Artifact.id, Artifact.title, moment.label("at")).where(audience.condition())
    async with installation.database.read() as transaction:
        counts = (await transaction.execute(counted)).all()
        works = {work.id: work for work in await transaction.execute(seen)}

    def listed() -> list[FormatAtRisk]:
        holders: dict[str, dict[str, int | None]] = {
            id: dict.fromkeys(
                work.removeprefix(identifiers.ARTIFACT)
                for work in graph.dependents([id], module_types=["work"])
            )
            for id in reasons
        }
        for puid, work, count in counts:
            holders[identifiers.format_module(puid or "")][work] = count
        found = [
            FormatAtRisk(
                id=id,
                name=graph.module(id).label,
                puid=puids.get(id),
                reason=reasons[id],
                works=[
                    Holder(id=work.id, title=work.title, files=files[work.id])
                    for work in sorted(shown, key=lambda work: work.title.casefold())
                ],
                updated=max(work.at for work in shown),
            )
            for id, files in holders.items()
            if (shown := [works[work] for work in files if work in works])
        ]
        return sorted(found, key=lambda format: (-len(format.works), format.name.casefold()))

    return await asyncio.to_thread(listed)


async def _mark(installation: Installation, held: Collection[str]) -> dict[str, str | None]:
    """Put the knowledge file's judgement of these formats into the graph. Gives its reasons."""
    modules = [
        Module(
            identifiers.format_module(puid),
            "format",
            risk.name,
            risk=f"{' '.join(risk.reasons)} (Source: {risk.source})",
        )
        for puid, risk in (await asyncio.to_thread(format_risks, installation)).items()
        if puid in held
    ]
    wanted = {module.id: module.risk for module in modules}
    own = select(GraphModule.id, GraphModule.risk).filter_by(origin=_SOURCE)
    async with installation.database.read() as transaction:
        marked = {row.id: row.risk for row in await transaction.execute(own)}
    if marked != wanted:
        async with installation.database.write() as transaction:
            await replace_derived(transaction, _SOURCE, modules)
    return wanted


def _reasons(graph: Graph, known: Mapping[str, str | None], audience: Audience) -> dict[str, str]:
    """By format: its own mark, then those of what it needs. Curators' words stay with curators."""
    formats, finder = set(graph.of_type(["format"])), GapFinder(graph)
    marked = [module for module in graph.modules.values() if module.at_risk]

    def told(module: Module) -> str:
        is_open = audience.curator or module.risk == known.get(module.id)
        return (module.risk or "") if is_open else "A curator has marked it as at risk."

    reasons = {module.id: [told(module)] for module in marked if module.id in formats}
    for module in marked:
        for id in formats.intersection(graph.dependents([module.id])):
            if id != module.id and module.id in finder.below(id):
                reasons.setdefault(id, []).append(f"It depends on {module.label}: {told(module)}")
    return {id: "\n".join(lines) for id, lines in reasons.items()}
