"""The frozen state, on the desk and on the visitor's page."""

from dataclasses import dataclass

from eaas.metadata.records import ArtifactRecord
from eaas.web.request_context import RequestContext
from eaas.workflows.playback import frozen_states


@dataclass(frozen=True)
class ForVisitor:
    available: bool
    """Visitors start from a frozen state, so watching the boot is a choice."""


@dataclass(frozen=True)
class ForCurator(ForVisitor):
    possible: bool
    state: frozen_states.FrozenStatus | None


async def for_visitor(context: RequestContext, artifact: ArtifactRecord) -> ForVisitor:
    state = await frozen_states.find_status(context.installation, artifact.id, context.audience)
    return ForVisitor(state is not None and state.available)


async def for_curator(context: RequestContext, artifact: ArtifactRecord) -> ForCurator:
    state = await frozen_states.find_status(context.installation, artifact.id, context.audience)
    possible = await frozen_states.can_be_frozen(context.installation, artifact.environment)
    return ForCurator(state is not None and state.available, possible, state)
