"""Works that wait for an environment which is not ready, and could play in another now."""

import asyncio
from collections.abc import Collection
from functools import partial

from sqlalchemy import select

from eaas.base.errors import Conflict
from eaas.base.models import Model
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.events import Event
from eaas.media.summary import MediaSummary
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import Description, apply_description, find
from eaas.workflows.environments.readiness import statuses
from eaas.workflows.needs.gaps import GapFinder, Named
from eaas.workflows.needs.identifiers import artifact_module
from eaas.workflows.needs.proposals import propose
from eaas.workflows.needs.sync import followed_graph


class Offer(Model):
    artifact: str
    title: str
    waits_for: Named | None
    """None for a work that no environment suited."""
    offered: Named
    chosen_by_curator: bool
    """Someone chose the environment that it waits for, so it moves only if it is named."""


async def list_offers(installation: Installation) -> list[Offer]:
    finder = GapFinder(await followed_graph(installation))
    async with installation.database.read() as transaction:
        environments = await statuses(transaction, installation)
        unready = {each.id: each.environment.name for each in environments if each.needs}
        cannot_play = Artifact.environment.in_(unready) | Artifact.environment.is_(None)
        waiting = cannot_play & (Artifact.kind == "work")
        columns = ("id", "title", "environment", "reading", "platforms", "year", "program")
        query = select(*(getattr(Artifact, name) for name in columns)).where(waiting)
        works = (await transaction.execute(query.order_by(Artifact.sort_title, Artifact.id))).all()
        events = await transaction.execute(
            select(Event.artifact_id, Event.detail)
            .join(Artifact, Artifact.id == Event.artifact_id)
            .where(waiting, Event.type.in_(("ingestion", "modification")))
        )
        chosen = {id for id, detail in events if "environment" in detail}

    def offers() -> list[Offer]:
        found = []
        for work in works:
            gap_in = partial(finder.to_supply, finder.stated(artifact_module(work.id)), examples={})
            reading = MediaSummary.model_validate(work.reading)
            choices = propose(reading, environments, work, gap_in).environments
            best = choices[0] if choices else None
            if best and best.dependable and best.program and not best.needs:
                id = work.environment
                was_proposed = id is None or any(choice.id == id for choice in choices)
                offer = Offer(
                    artifact=work.id,
                    title=work.title,
                    waits_for=Named(id=id, name=unready[id]) if id else None,
                    offered=Named(id=best.id, name=best.name),
                    chosen_by_curator=work.id in chosen or not was_proposed,
                )
                found.append(offer)
        return found

    return await asyncio.to_thread(offers)


async def accept_offers(
    installation: Installation, ids: Collection[str] | None, agent: str
) -> list[Offer]:
    """Those named, or else all but the curators' own choices. Returns the ones that moved."""
    offers = {offer.artifact: offer for offer in await list_offers(installation)}
    if ids is None:
        ids = [id for id, offer in offers.items() if not offer.chosen_by_curator]
    moved = []
    async with installation.database.write() as transaction:
        for id in dict.fromkeys(ids):
            artifact = await find(transaction, id, STAFF)
            offer = offers.get(artifact.id)
            awaited = offer.waits_for.id if offer and offer.waits_for else None
            if offer is None or awaited != artifact.environment:
                raise Conflict(
                    f"“{artifact.title}” is not offered another environment. Nothing was changed."
                )
            change = Description(environment=offer.offered.id)
            await apply_description(transaction, artifact, change, agent)
            moved.append(offer)
    return moved
