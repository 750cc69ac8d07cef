"""What stands in for a work's original system."""

from eaas.metadata.records import ArtifactRecord
from eaas.metadata.stand_ins import StandInRecord
from eaas.web.call import Call
from eaas.workflows.environments import get_environment
from eaas.workflows.stand_ins import stand_in_of


async def for_visitor(call: Call, artifact: ArtifactRecord) -> StandInRecord | None:
    if artifact.environment is None:
        return None
    status = await get_environment(call.installation, artifact.environment)
    return await stand_in_of(artifact, status.environment)


for_curator = for_visitor
