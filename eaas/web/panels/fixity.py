"""Damage to a work's stored files, on the desk."""

from eaas.metadata.records import ArtifactRecord
from eaas.web.request_context import RequestContext
from eaas.workflows.operations.fixity import Damage, damage_of


async def for_curator(context: RequestContext, artifact: ArtifactRecord) -> list[Damage]:
    return await damage_of(context.installation, artifact.id)
