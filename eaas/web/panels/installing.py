"""What can be installed for a work, on the desk."""

from eaas.metadata.records import ArtifactRecord
from eaas.web.request_context import RequestContext
from eaas.workflows.playback.installing import Offers, offers_for


async def for_curator(context: RequestContext, artifact: ArtifactRecord) -> Offers:
    return await offers_for(context.installation, artifact.id)
