"""Under the player: the icon to open, and CD audio that the computer cannot play."""

from eaas.metadata.records import ArtifactRecord
from eaas.web.request_context import RequestContext
from eaas.workflows.environments.readiness import get_environment
from eaas.workflows.playback.guidance import Guidance, guidance_for


async def for_visitor(context: RequestContext, artifact: ArtifactRecord) -> Guidance | None:
    if artifact.environment is None:
        return None
    status = await get_environment(context.installation, artifact.environment)
    return await guidance_for(context.installation, artifact.id, status.environment)


for_curator = for_visitor
