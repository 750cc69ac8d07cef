"""What a bag for a profile holds beside the work: its gap."""

from dataclasses import dataclass, replace

from eaas.base.models import Model
from eaas.metadata.export import Export
from eaas.metadata.inventory import Part, environment_parts, inventory
from eaas.workflows.app.installation import Installation
from eaas.workflows.archive.export import export_artifact
from eaas.workflows.needs import identifiers
from eaas.workflows.needs.gaps import GapFinder, Lack, Named, WorkGap, work_gap
from eaas.workflows.needs.sync import followed_graph


class GapModule(Named):
    type: str
    source: str | None
    needs: list[str]


class Supply(Model):
    module: str
    files: list[str]
    """In the bag's payload. Empty where the archive holds nothing that provides the module."""


class GapDocument(Model):
    format: int = 1
    artifact: str
    profile: Named | None
    described: bool
    lacks: list[Lack]
    modules: list[GapModule]
    supplies: list[Supply]


@dataclass(frozen=True)
class PackedGap:
    document: GapDocument
    parts: list[Part]


async def pack_gap(installation: Installation, export: Export, profile: str) -> PackedGap:
    gap = await work_gap(installation, export.artifact.id, profile)
    finder = GapFinder(await followed_graph(installation))
    supplied: dict[str, list[Part]] = {}
    for lack in gap.lacks:
        if installer := _installer(finder, lack.id):
            supplied[lack.id] = await _media_of(installation, installer)
    supplied |= _from_the_environment(finder, export, profile, gap, set(supplied))
    modules = [finder.graph.module(module.id) for module in gap.modules]
    inside = {module.id for module in modules}
    document = GapDocument(
        **dict(gap)
        | {
            "modules": [
                GapModule(
                    id=module.id,
                    name=module.label,
                    type=module.type,
                    source=module.note,
                    needs=sorted({each.needs for each in finder.stated(module.id)} & inside),
                )
                for module in modules
            ],
            "supplies": [
                Supply(module=id, files=[part.path for part in supplied.get(id, [])])
                for id in dict.fromkeys([*(lack.id for lack in gap.lacks), *supplied])
            ],
        }
    )
    parts = {part.path: part for parts in supplied.values() for part in parts}
    return PackedGap(document, list(parts.values()))


def _installer(finder: GapFinder, module: str) -> str | None:
    """Of the software artifacts that provide it, the one that brings least else."""
    graph = finder.graph
    providing = [identifiers.INCLUDES, identifiers.REPLACES, identifiers.VERSION_OF]
    found = graph.dependents([module], providing, ["installer"])
    held = [id for id in found if id.startswith(identifiers.ARTIFACT)]
    return min(held, key=lambda id: len(graph.closure([id])), default=None)


async def _media_of(installation: Installation, installer: str) -> list[Part]:
    id = installer.removeprefix(identifiers.ARTIFACT)
    return [
        replace(part, path=f"gap/{id}/{part.path}")
        for part in inventory(await export_artifact(installation, id))
        if part.role in ("original", "mounted", "audio")
    ]


def _from_the_environment(
    finder: GapFinder, export: Export, profile: str, gap: WorkGap, supplied: set[str]
) -> dict[str, list[Part]]:
    """Its disk, where only that has something of the gap, and the ROM to run it."""
    if export.view_path is None:
        return {}
    environment, had = export.view_path.environment, finder.known(profile)
    parts = list(environment_parts(environment))
    rom = environment.rom and environment.rom.sha256
    roms = [p for p in parts if p.sha256 == rom and identifiers.stored("rom", p.sha256) not in had]
    layers = [
        p for p in parts if p.sha256 != rom and identifiers.stored("disk", p.sha256) not in had
    ]
    only_there = ({lack.id for lack in gap.lacks} - supplied) & finder.known(environment.id)
    found = dict.fromkeys(sorted(only_there), layers)
    # Another environment runs with its own ROM, or needs none.
    if only_there or identifiers.environment_module(profile) not in had:
        found |= {identifiers.stored("rom", part.sha256): [part] for part in roms}
    return found
