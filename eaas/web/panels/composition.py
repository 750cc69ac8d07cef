"""The fingerprint of the media that the desk shows, so that a stale page changes nothing."""

from eaas.metadata.records import ArtifactRecord
from eaas.web.request_context import RequestContext
from eaas.workflows.composition.discs import fingerprint_of


async def for_curator(context: RequestContext, artifact: ArtifactRecord) -> str:
    return await fingerprint_of(context.installation, artifact.id)
