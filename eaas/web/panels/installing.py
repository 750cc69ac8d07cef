"""What can be installed for a work, on the desk."""

from eaas.metadata.records import ArtifactRecord
from eaas.web.call import Call
from eaas.workflows.environments.installing import Offers, offers_for


async def for_curator(call: Call, artifact: ArtifactRecord) -> Offers:
    return await offers_for(call.installation, artifact.id)
