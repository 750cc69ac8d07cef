"""One change to many artifacts at once."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from eaas.base.models import FieldError, Model, Text
from eaas.catalog.revisions import current_revision
from eaas.emulation.environment import Identifier
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import Description, apply_description, apply_publication, find
from eaas.workflows.review.playability import Obstacle, obstacles


class BulkChange(Model):
    artifacts: Annotated[list[Text], Field(min_length=1, max_length=200)]
    published: bool | None = None
    environment: Identifier | None = None

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.published is None and self.environment is None:
            raise FieldError(("published",), "give this, or an environment")
        return self


class ChangedArtifact(Model):
    id: str
    title: str
    obstacle: Obstacle | None
    """Why it cannot start, after the change."""


async def change_many(
    installation: Installation, change: BulkChange, agent: str
) -> list[ChangedArtifact]:
    """All of them, or none if one is unknown."""
    titles = {}
    async with installation.database.write() as transaction:
        revision = change.environment and await current_revision(transaction, change.environment)
        for id in change.artifacts:
            artifact = await find(transaction, id, STAFF)
            titles[artifact.id] = artifact.title
            if revision:
                chosen = Description(environment=revision.environment)
                await apply_description(transaction, artifact, chosen, agent)
            if change.published is not None:
                apply_publication(transaction, artifact, change.published, agent)
    found = await obstacles(installation, titles)
    return [ChangedArtifact(id=id, title=t, obstacle=found.get(id)) for id, t in titles.items()]
