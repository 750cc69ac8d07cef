"""Keeps the graph in step with the catalogue.

Whatever writes an artifact leaves it marked as stale (see `tables.needs`), and revisions are only
ever added. So three small queries tell that nothing is to be done.
"""

import asyncio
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
from eaas.workflows.needs.graph.store import graph_in, replace_derived
from eaas.workflows.needs.knowledge import Knowledge, load_knowledge
from eaas.workflows.needs.requirements import MAC_VOLUMES, DiscFile, Want, wants_of

_ENVIRONMENTS = "environments"
# Other writers get their turn between batches.
_ARTIFACTS_AT_ONCE = 20


async def followed_graph(installation: Installation) -> Graph:
    """The graph, with all that the catalogue and the knowledge files say now."""
    await catch_up(installation)
    async with installation.database.read() as transaction:
        return await graph_in(installation, transaction)


async def catch_up(installation: Installation) -> None:
    knowledge = await asyncio.to_thread(load_knowledge, installation.folder)
    stale = select(StaleArtifact.artifact_id).limit(_ARTIFACTS_AT_ONCE)
    async with installation.database.read() as transaction:
        behind = bool(await _outdated(transaction, knowledge) or await transaction.scalar(stale))
    while behind:
        async with installation.database.write() as transaction:
            await follow_environments(transaction, knowledge)
            ids = list(await transaction.scalars(stale))
            for artifact in await transaction.scalars(select(Artifact).where(Artifact.id.in_(ids))):
                await _follow_artifact(transaction, knowledge, artifact)
            await transaction.execute(
                delete(StaleArtifact).where(StaleArtifact.artifact_id.in_(ids))
            )
        behind = len(ids) == _ARTIFACTS_AT_ONCE


async def follow_environments(transaction: Transaction, knowledge: Knowledge) -> None:
    """And the knowledge, a change of which makes every artifact stale."""
    outdated = await _outdated(transaction, knowledge)
    if KNOWLEDGE in outdated:
        facts = derivation.of_knowledge(knowledge)
        await _replace(
            transaction,
            KNOWLEDGE,
            facts,
            types=identifiers.TYPES,
            module_types=identifiers.MODULE_TYPES,
        )
        await transaction.execute(delete(StaleArtifact))
        await transaction.execute(
            insert(StaleArtifact).from_select(["artifact_id"], select(Artifact.id))
        )
    if outdated:
        for id, revision in (await current_revisions(transaction)).items():
            environment = Environment.model_validate(revision.description)
            facts = derivation.of_environment(knowledge, environment)
            await _replace(transaction, identifiers.environment_module(id), facts)
    for name, state in outdated.items():
        await transaction.merge(DerivationState(name=name, state=state))


async def _outdated(transaction: Transaction, knowledge: Knowledge) -> dict[str, str]:
    """The new value of each state that has changed."""
    wanted = {
        KNOWLEDGE: f"{__version__} {knowledge.digest}",
        _ENVIRONMENTS: str(await transaction.scalar(select(func.max(Revision.id)))),
    }
    held = {row.name: row.state for row in await transaction.scalars(select(DerivationState))}
    return {name: state for name, state in wanted.items() if held.get(name) != state}


async def _follow_artifact(
    transaction: Transaction, knowledge: Knowledge, artifact: Artifact
) -> None:
    wants = await _wants(transaction, knowledge, artifact) if artifact.kind == "work" else []
    facts = derivation.of_artifact(knowledge, artifact, wants)
    await _replace(transaction, identifiers.artifact_module(artifact.id), facts)
    await transaction.execute(delete(NeedExample).filter_by(artifact_id=artifact.id))
    examples = {want.module: want.path for want in reversed(wants)}
    if rows := [{"artifact_id": artifact.id, "module": m, "path": p} for m, p in examples.items()]:
        await transaction.execute(insert(NeedExample), rows)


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
