"""What a work needs, on the desk."""

from dataclasses import dataclass

from eaas.graph.facts import Module
from eaas.metadata.records import ArtifactRecord
from eaas.web.request_context import RequestContext
from eaas.workflows.needs.gaps import GapFinder, WorkGap, work_gap
from eaas.workflows.needs.identifiers import artifact_module
from eaas.workflows.needs.losses import risks_of
from eaas.workflows.needs.sync import followed_graph
from eaas.workflows.needs.view_path_diagram import Drawing, draw_view_path


@dataclass(frozen=True)
class ForCurator:
    module: str
    gap: WorkGap
    risks: list[Module]
    drawing: Drawing
    profiles: dict[str, str]


async def for_curator(context: RequestContext, artifact: ArtifactRecord) -> ForCurator | None:
    graph, module = await followed_graph(context.installation), artifact_module(artifact.id)
    if artifact.kind != "work" or module not in graph.modules:
        return None
    return ForCurator(
        module,
        await work_gap(context.installation, artifact.id),
        (await risks_of(context.installation, [artifact.id]))[artifact.id],
        draw_view_path(GapFinder(graph), module),
        {profile.id: profile.name or profile.id for profile in graph.profiles.values()},
    )
