"""Which artifacts have ever been open to all. Of any other, harvesters are not told even the id."""

from sqlalchemy import ColumnElement, select

from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.holdings import Deletion
from eaas.workflows.accounts.access import PUBLIC


async def was_ever_public(transaction: Transaction, artifact: Artifact) -> bool:
    earlier = await transaction.get(Deletion, artifact.id)
    if PUBLIC.may_see(artifact) or (earlier and earlier.was_public):
        return True
    return bool(await no_longer_public(transaction, Artifact.id == artifact.id))


async def no_longer_public(transaction: Transaction, *among: ColumnElement[bool]) -> set[str]:
    """Those that were once open to all, and are still held."""
    query = (
        select(Event, Artifact.id, Artifact.access, Artifact.published_at)
        .join(Artifact)
        .where(~PUBLIC.condition(), Event.type.in_(("publication", "withdrawal", "modification")))
        .order_by(Event.id.desc())
    )
    published = select(Event.artifact_id).where(Event.type.in_(("publication", "withdrawal")))
    query = query.where(Artifact.id.in_(published), *among)
    states: dict[str, Artifact] = {}
    once_open = set()
    # Each artifact's events are undone, from the latest back.
    for event, id, access, published_at in await transaction.execute(query):
        state = states.setdefault(id, Artifact(access=access, published_at=published_at))
        if event.type != "modification":
            state.published_at = event.at if event.type == "withdrawal" else None
        elif isinstance(change := event.detail.get("access"), dict):
            state.access = change.get("from", state.access)
        if PUBLIC.may_see(state):
            once_open.add(id)
    return once_open
