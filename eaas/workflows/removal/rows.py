"""Deleting every row that belongs to an artifact, in one transaction."""

from sqlalchemy import ColumnElement, Table, delete, or_, select, update

from eaas.base.dates import now
from eaas.catalog.database import Transaction
from eaas.catalog.file_references import holdings
from eaas.catalog.tables import whole_schema
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.base import new_id
from eaas.catalog.tables.changes import KeptChanges
from eaas.catalog.tables.dependencies import GraphDependency, GraphMember, GraphModule, GraphSource
from eaas.catalog.tables.environments import Draft
from eaas.catalog.tables.events import Event
from eaas.catalog.tables.holdings import Deletion
from eaas.catalog.tables.jobs import Job
from eaas.catalog.tables.scans import ScanFile
from eaas.workflows.app.freeing import release, release_disks
from eaas.workflows.artifacts.disclosure import was_ever_public
from eaas.workflows.needs.graph.merging import KEPT
from eaas.workflows.needs.graph.rows import mark_changed
from eaas.workflows.needs.graph.store import replace_derived
from eaas.workflows.needs.identifiers import artifact_module


async def delete_artifact_rows(
    transaction: Transaction,
    artifact: Artifact,
    agent: str,
    *,
    reason: str = "",
    merged_into: str | None = None,
) -> Deletion:
    """With all that still refers to it. Call `free_released` once the transaction has ended."""
    id = artifact.id
    await transaction.flush()
    files = sorted({holding.sha256 for holding in await holdings(transaction, id)})
    release(transaction, files)
    kept = select(KeptChanges.folder).filter_by(artifact_id=id)
    release_disks(transaction, await transaction.scalars(kept))
    deletion = await transaction.merge(
        Deletion(
            id=id,
            title=artifact.title,
            archival_id=artifact.archival_id,
            reason=reason,
            merged_into=merged_into,
            was_public=await was_ever_public(transaction, artifact),
            files=files,
            agent=agent,
            at=now(),
        )
    )
    detail = {"artifact": id, "title": artifact.title, "reason": reason, "merged_into": merged_into}
    transaction.add(Event(type="deletion", agent=agent, detail=detail))
    await _leave_graph(transaction, artifact_module(id))
    await _leave_drafts(transaction, id, merged_into)
    await _forget_jobs(transaction, id)
    scanned = update(ScanFile).filter_by(artifact_id=id)
    await transaction.execute(
        scanned.values(artifact_id=merged_into, sidecar_due=ScanFile.sidecar_due + 1)
    )
    await transaction.flush()
    transaction.expunge(artifact)
    artifacts = whole_schema().tables[Artifact.__tablename__]
    await _delete(transaction, artifacts, artifacts.c.id == id)
    return deletion


async def _delete(transaction: Transaction, table: Table, chosen: ColumnElement[bool]) -> None:
    """It follows the foreign keys, so that no new table is forgotten."""
    for other in table.metadata.tables.values():
        for key in other.foreign_keys:
            if key.column.table is table and key.ondelete != "SET NULL":
                theirs = key.parent.in_(select(key.column).where(chosen))
                await _delete(transaction, other, theirs)
    await transaction.execute(delete(table).where(chosen))


async def _leave_graph(transaction: Transaction, module: str) -> None:
    """What curators and imported files say of it goes too."""
    await replace_derived(transaction, module)
    await transaction.execute(delete(GraphSource).filter_by(origin=module))
    origins: set[str] = set()
    for table, naming in (
        (GraphModule, GraphModule.id == module),
        (GraphDependency, or_(GraphDependency.module == module, GraphDependency.needs == module)),
        (GraphMember, GraphMember.module == module),
    ):
        origins.update(await transaction.scalars(select(table.origin).where(naming)))
        await transaction.execute(delete(table).where(naming))
    for origin in origins - {KEPT}:
        await mark_changed(transaction, origin, new_id())


async def _leave_drafts(transaction: Transaction, id: str, successor: str | None) -> None:
    for draft in await transaction.scalars(select(Draft)):
        if id in draft.artifacts:
            named = (successor if each == id else each for each in draft.artifacts)
            draft.artifacts = list(dict.fromkeys(filter(None, named)))
            draft.program = draft.program if successor else ""
        if draft.work == id:
            draft.work = successor


async def _forget_jobs(transaction: Transaction, id: str) -> None:
    """A runner stops a job whose row has gone. Its ingests would link to nothing."""
    await transaction.execute(delete(Job).filter_by(subject=id))
    await transaction.execute(delete(Job).where(Job.result["artifact"].as_string() == id))
