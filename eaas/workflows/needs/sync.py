"""Keeps the graph in step with the catalogue.

Whatever writes an artifact leaves it marked as stale (see `tables.needs`), and revisions are only
ever added. So three small queries tell that nothing is to be done.
"""

import asyncio
from collections.abc import Iterable
from typing import Any

from sqlalchemy import delete, func, insert, select

from eaas import __version__
from eaas.catalog.database import Transaction
from eaas.catalog.revisions import current_revisions
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.environments import Revision
from eaas.catalog.tables.media import MediumFile
from eaas.catalog.tables.needs import DerivationState, NeedExample, StaleArtifact
from eaas.emulation.environment import Environment
from eaas.graph.graph import Graph
from eaas.media.findings import FoundFile
from eaas.media.summary import MediaSummary
from eaas.workflows.app.installation import Installation
from eaas.workflows.needs import derivation, identifiers
from eaas.workflows.needs.graph.merging import KNOWLEDGE
from eaas.workflows.needs.graph.store import GraphCache, graph_in, replace_derived
from eaas.workflows.needs.knowledge import Knowledge, load_knowledge
from eaas.workflows.needs.requirements import MAC_VOLUMES, DiscFile, Want, wants_of

_ENVIRONMENTS = "environments"
# Other writers come in between batches.
_ARTIFACTS_AT_ONCE = 20


async def followed_graph(installation: Installation) -> Graph:
    """The graph, with all that the catalogue and the knowledge files say now."""
    await catch_up(installation)
    async with installation.database.read() as transaction:
        return await graph_in(installation, transaction)


async def catch_up(installation: Installation) -> None:
    while True:
        knowledge = await asyncio.to_thread(load_knowledge, installation.folder)
        await follow_environments(installation, knowledge)
        async with installation.database.read() as transaction:
            if not await transaction.scalar(select(StaleArtifact.artifact_id).limit(1)):
                return
        async with installation.shared(GraphCache).changing:
            await _follow_some_artifacts(installation, knowledge)


async def follow_environments(installation: Installation, knowledge: Knowledge) -> None:
    """And the knowledge, a change of which makes every artifact stale."""
    while True:
        async with installation.database.read() as transaction:
            if not (outdated := await _outdated(transaction, knowledge)):
                return
            revisions = await current_revisions(transaction)
        facts = await asyncio.to_thread(_of_environments, knowledge, revisions.values())
        known = await asyncio.to_thread(derivation.of_knowledge, knowledge)
        async with installation.database.write() as transaction:
            if await _outdated(transaction, knowledge) != outdated:
                continue
            if KNOWLEDGE in outdated:
                types = {"types": identifiers.TYPES, "module_types": identifiers.MODULE_TYPES}
                await _replace(transaction, KNOWLEDGE, known, **types)
                await transaction.execute(delete(StaleArtifact))
                await transaction.execute(
                    insert(StaleArtifact).from_select(["artifact_id"], select(Artifact.id))
                )
            for source, stated in facts.items():
                await _replace(transaction, source, stated)
            for name, state in outdated.items():
                await transaction.merge(DerivationState(name=name, state=state))
            return


def _of_environments(
    knowledge: Knowledge, revisions: Iterable[Revision]
) -> dict[str, derivation.Facts]:
    return {
        identifiers.environment_module(revision.environment): derivation.of_environment(
            knowledge, Environment.model_validate(revision.description)
        )
        for revision in revisions
    }


async def _outdated(transaction: Transaction, knowledge: Knowledge) -> dict[str, str]:
    """The new value of each state that has changed."""
    wanted = {
        KNOWLEDGE: f"{__version__} {knowledge.digest}",
        _ENVIRONMENTS: str(await transaction.scalar(select(func.max(Revision.id)))),
    }
    held = {row.name: row.state for row in await transaction.scalars(select(DerivationState))}
    return {name: state for name, state in wanted.items() if held.get(name) != state}


async def _follow_some_artifacts(installation: Installation, knowledge: Knowledge) -> None:
    """One that changes between the reading and the writing stays stale."""
    stale = select(StaleArtifact.artifact_id).limit(_ARTIFACTS_AT_ONCE)
    derived = []
    async with installation.database.read() as transaction:
        ids = list(await transaction.scalars(stale))
        for artifact in await transaction.scalars(select(Artifact).where(Artifact.id.in_(ids))):
            is_work = artifact.kind == "work"
            wants = await _wants(transaction, knowledge, artifact) if is_work else []
            derived.append((artifact, wants, derivation.of_artifact(knowledge, artifact, wants)))
    if not derived:
        return
    async with installation.database.write() as transaction:
        if KNOWLEDGE in await _outdated(transaction, knowledge):
            return
        times = select(Artifact.id, Artifact.updated_at).where(Artifact.id.in_(ids))
        updated = dict((await transaction.execute(times)).all())
        for artifact, wants, facts in derived:
            if updated.get(artifact.id) == artifact.updated_at:
                await _write_artifact(transaction, artifact.id, wants, facts)


async def _write_artifact(
    transaction: Transaction, id: str, wants: list[Want], facts: derivation.Facts
) -> None:
    await _replace(transaction, identifiers.artifact_module(id), facts)
    await transaction.execute(delete(NeedExample).filter_by(artifact_id=id))
    examples = {want.module: want.path for want in reversed(wants)}
    if rows := [{"artifact_id": id, "module": m, "path": p} for m, p in examples.items()]:
        await transaction.execute(insert(NeedExample), rows)
    await transaction.execute(delete(StaleArtifact).filter_by(artifact_id=id))


async def _wants(transaction: Transaction, knowledge: Knowledge, artifact: Artifact) -> list[Want]:
    records: list[tuple[dict[str, Any], bool]] = []
    for medium in artifact.media:
        on_mac = [volume["kind"] in MAC_VOLUMES for volume in medium.filesystems]
        query = select(MediumFile.filesystem, MediumFile.record).filter_by(medium_id=medium.id)
        async for batch in (await transaction.stream(query.order_by(MediumFile.id))).partitions(
            500
        ):
            records += [(record, on_mac[filesystem]) for filesystem, record in batch]

    def read() -> list[Want]:
        files = [DiscFile(FoundFile.model_validate(record), mac) for record, mac in records]
        reading = MediaSummary.model_validate(artifact.reading)
        return wants_of(knowledge, files, reading, artifact.platforms, artifact.program)

    return await asyncio.to_thread(read)


async def _replace(
    transaction: Transaction, source: str, facts: derivation.Facts, **types: Any
) -> None:
    await replace_derived(
        transaction, source, facts.modules.values(), facts.dependencies, facts.profiles, **types
    )
