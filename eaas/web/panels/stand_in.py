"""What stands in for a work's original system."""

from eaas.metadata.records import ArtifactRecord
from eaas.metadata.stand_ins import StandInRecord
from eaas.web.request_context import RequestContext
from eaas.workflows.environments.readiness import get_environment
from eaas.workflows.environments.stand_ins import stand_in_of


async def for_visitor(context: RequestContext, artifact: ArtifactRecord) -> StandInRecord | None:
    if artifact.environment is None:
        return None
    status = await get_environment(context.installation, artifact.environment)
    return await stand_in_of(artifact, status.environment)


for_curator = for_visitor
