"""The sessions of the whole site, as an administrator sees and ends them."""

from datetime import datetime

from sqlalchemy import select

from eaas.base.errors import NotFound
from eaas.base.models import Model
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.environments import Revision
from eaas.sessions.controller import Controller
from eaas.workflows.app.installation import Installation


class RunningSession(Model):
    id: str
    artifact: str | None
    """Null where the session prepares an environment."""
    title: str | None
    environment: str
    account: str | None
    address: str
    started_at: datetime
    gateway: str
    node: str | None
    """Null without a cluster, and until a node has taken it."""
    player_away: bool
    keeps_changes: bool


async def list_sessions(installation: Installation, controller: Controller) -> list[RunningSession]:
    """The oldest first."""
    places = [place for place in await controller.admission.places() if not place.ending]
    artifacts = Artifact.id.in_({place.purpose.artifact or "" for place in places})
    revisions = Revision.id.in_({place.purpose.revision for place in places})
    async with installation.database.read() as transaction:
        works = await transaction.execute(select(Artifact.id, Artifact.title).where(artifacts))
        titles = {work.id: work.title for work in works}
        used = await transaction.execute(select(Revision.id, Revision.environment).where(revisions))
        environments = {revision.id: revision.environment for revision in used}
    return [
        RunningSession(
            id=place.id,
            artifact=place.purpose.artifact,
            title=titles.get(place.purpose.artifact),
            environment=environments[place.purpose.revision],
            account=place.purpose.account,
            address=place.purpose.address,
            started_at=place.started_at,
            gateway=place.gateway,
            node=place.node,
            player_away=place.left_at is not None,
            keeps_changes=place.keeps_changes,
        )
        for place in sorted(places, key=lambda place: place.started_at)
    ]


async def end_session(controller: Controller, id: str) -> None:
    """Return when its processes and files are gone."""
    if all(place.id != id for place in await controller.admission.places()):
        raise NotFound("There is no such session. It may have ended already.")
    await controller.admission.stop([id], "dismissed")
