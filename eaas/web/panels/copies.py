"""Access copies, on the desk and on the visitor's page."""

from typing import Any

from eaas.metadata.records import ArtifactRecord
from eaas.web.request_context import RequestContext
from eaas.workflows.copies.visibility import CopyQuery, are_public, list_copies


async def for_visitor(context: RequestContext, artifact: ArtifactRecord) -> dict[str, Any]:
    """A curator sees here what visitors see."""
    if not (artifact.downloads and await are_public(context.installation, artifact.id)):
        return {"first": [], "has_more": False}
    query = CopyQuery(limit=6)
    first, after = await list_copies(context.installation, artifact.id, context.audience, query)
    return {"first": first, "has_more": after is not None}


async def for_curator(context: RequestContext, artifact: ArtifactRecord) -> dict[str, Any]:
    return {"public": await are_public(context.installation, artifact.id)}
