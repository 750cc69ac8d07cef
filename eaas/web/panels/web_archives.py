"""Which of a work's attachments are web archives, and so can be removed."""

from eaas.media.arrangement import is_web_archive
from eaas.metadata.records import ArtifactRecord
from eaas.web.request_context import RequestContext


async def for_curator(context: RequestContext, artifact: ArtifactRecord) -> list[str]:
    return [file.name for file in artifact.attachments if is_web_archive(file.name)]
