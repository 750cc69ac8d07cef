"""What a work's pages embed that cannot play, on the desk."""

from eaas.metadata.records import ArtifactRecord
from eaas.web.request_context import RequestContext
from eaas.workflows.needs.plugins import MissingPlugin, missing_plugins


async def for_curator(context: RequestContext, artifact: ArtifactRecord) -> list[MissingPlugin]:
    return await missing_plugins(context.installation, artifact.id)
