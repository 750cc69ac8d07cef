"""The latest first look, on the desk."""

from eaas.metadata.records import ArtifactRecord
from eaas.web.request_context import RequestContext
from eaas.workflows.review.first_look.results import Result, list_results


async def for_curator(context: RequestContext, artifact: ArtifactRecord) -> Result | None:
    return next(iter(await list_results(context.installation, [artifact.id])), None)
