"""The cluster's nodes, and draining them."""

from collections import Counter
from collections.abc import Iterable

from sqlalchemy import delete

from eaas.base.errors import Conflict, NotFound
from eaas.base.models import Model
from eaas.catalog.tables.nodes import DrainedNode
from eaas.sessions.admission import Place
from eaas.workflows.app.installation import Installation


class NodeRecord(Model):
    name: str
    emulators: list[str]
    memory_mb: int
    sessions: int
    drained: bool
    """It takes no new work."""


async def list_nodes(
    installation: Installation, places: Iterable[Place] | None = None
) -> list[NodeRecord]:
    """Empty where the site has no cluster. Without `places`, it asks the cluster for them."""
    if (cluster := await installation.cluster.get()) is None:
        return []
    if places is None:
        from eaas.cluster.shared_admission import existing_admission

        admission = await existing_admission()
        places = await admission.places() if admission else []
    sessions, drained = Counter(place.node for place in places), await cluster.drained()
    return [
        NodeRecord(
            name=member.name,
            emulators=member.emulators,
            memory_mb=member.memory_mb,
            sessions=sessions[member.name],
            drained=member.name in drained,
        )
        for member in sorted(await cluster.members(), key=lambda member: member.name)
    ]


async def set_drained(installation: Installation, name: str, drained: bool) -> None:
    """Its sessions go on until they end."""
    if (cluster := await installation.cluster.get()) is None:
        raise Conflict("This site has no cluster: `ray_address` is not set.")
    known = {*(member.name for member in await cluster.members()), *await cluster.drained()}
    if name not in known:
        raise NotFound(f"There is no node “{name}”. There are: {', '.join(sorted(known))}.")
    async with installation.database.write() as transaction:
        await transaction.execute(delete(DrainedNode).filter_by(name=name))
        if drained:
            transaction.add(DrainedNode(name=name))
