"""Whether the viewer has kept changes, so that the player need not ask for what is not there."""

from eaas.metadata.records import ArtifactRecord
from eaas.web.request_context import RequestContext
from eaas.workflows.playback.kept_changes import has_changes


async def for_visitor(context: RequestContext, artifact: ArtifactRecord) -> bool:
    return context.user is not None and await has_changes(
        context.installation, artifact.id, context.user
    )


for_curator = for_visitor
