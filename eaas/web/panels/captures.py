"""Screenshots and films, on the desk and on the visitor's page."""

from eaas.metadata.captures import CaptureRecord
from eaas.metadata.records import ArtifactRecord
from eaas.web.request_context import RequestContext
from eaas.workflows.review.captures import list_captures


async def for_visitor(context: RequestContext, artifact: ArtifactRecord) -> list[CaptureRecord]:
    found = await list_captures(context.installation, artifact.id, context.audience)
    return [capture for capture in found if not capture.automatic]


for_curator = for_visitor
