"""The screenshots and films in an artifact's record."""

import asyncio
from typing import Annotated

from pydantic import Field
from sqlalchemy import select

from eaas.base.errors import Conflict, NotFound
from eaas.base.models import Text
from eaas.base.text import printable
from eaas.catalog.database import Transaction
from eaas.catalog.store import Blob
from eaas.catalog.tables.captures import Capture, CaptureKind
from eaas.catalog.tables.events import Event
from eaas.metadata.captures import CaptureRecord
from eaas.sessions.session import Session
from eaas.workflows.accounts.access import STAFF, Audience
from eaas.workflows.app.freeing import free_released, release, storing
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts import pictures
from eaas.workflows.artifacts.records import find

Caption = Annotated[Text, Field(max_length=2000)]


def artifact_of(session: Session) -> str:
    if session.purpose.artifact is None:
        raise Conflict("This session prepares an environment, so it has no record to add to.")
    return session.purpose.artifact


async def take_screenshot(
    installation: Installation, session: Session, caption: str, agent: str
) -> CaptureRecord:
    artifact, revision = artifact_of(session), session.purpose.revision
    async with storing(installation) as lease:
        blob = await asyncio.to_thread(lease.add, await pictures.still(session))
        return await keep(
            installation, artifact, revision, "screenshot", "image/png", blob, caption, agent
        )


async def keep(
    installation: Installation,
    artifact_id: str,
    revision_id: int,
    kind: CaptureKind,
    mime: str,
    blob: Blob,
    caption: str,
    agent: str,
) -> CaptureRecord:
    capture = Capture(
        artifact_id=artifact_id,
        revision_id=revision_id,
        kind=kind,
        mime=mime,
        sha256=blob.sha256,
        size=blob.size,
        caption=caption,
        agent=agent,
    )
    async with installation.database.write() as transaction:
        await find(transaction, artifact_id, STAFF)
        transaction.add(capture)
        await transaction.flush()
        await transaction.refresh(capture)
        detail = {"capture": capture.id, "kind": kind, "sha256": blob.sha256}
        transaction.add(
            Event(artifact_id=capture.artifact_id, type="capture", agent=agent, detail=detail)
        )
    return CaptureRecord.of(capture)


async def list_captures(
    installation: Installation, artifact_id: str, audience: Audience
) -> list[CaptureRecord]:
    """Oldest first. Only curators see the automatic ones."""
    async with installation.database.read() as transaction:
        artifact = await find(transaction, artifact_id, audience)
        query = select(Capture).where(Capture.artifact_id == artifact.id)
        found = await transaction.scalars(query.order_by(Capture.created_at, Capture.id))
        return [_record(row, audience) for row in found if audience.curator or not row.automatic]


async def get_capture(
    installation: Installation, artifact_id: str, id: str, audience: Audience
) -> CaptureRecord:
    async with installation.database.read() as transaction:
        return _record(await _find(transaction, artifact_id, id, audience), audience)


async def set_caption(
    installation: Installation, artifact_id: str, id: str, caption: str, agent: str
) -> CaptureRecord:
    async with installation.database.write() as transaction:
        capture = await _find(transaction, artifact_id, id, STAFF)
        if caption != capture.caption:
            change = {"capture": capture.id, "from": capture.caption, "to": caption}
            transaction.add(_modification(capture, agent, {"caption": change}))
            capture.caption = caption
    return CaptureRecord.of(capture)


async def delete_capture(installation: Installation, artifact_id: str, id: str, agent: str) -> None:
    """Its file goes too, unless a thumbnail or another capture is the same picture."""
    async with installation.database.write() as transaction:
        capture = await _find(transaction, artifact_id, id, STAFF)
        if capture.kind == "contact-sheet":
            raise Conflict("A contact sheet is the evidence of its first look, so it stays.")
        was = CaptureRecord.of(capture).model_dump(mode="json")
        transaction.add(_modification(capture, agent, {"capture": {"from": was, "to": None}}))
        await transaction.delete(capture)
        release(transaction, [capture.sha256])
    await free_released(installation)


async def use_as_thumbnail(
    installation: Installation, artifact_id: str, id: str, agent: str
) -> None:
    async with installation.database.write() as transaction:
        capture = await _find(transaction, artifact_id, id, STAFF)
        if capture.kind != "screenshot":
            raise Conflict("Only a screenshot can be the thumbnail.")
        artifact = await find(transaction, artifact_id, STAFF)
        pictures.apply_thumbnail(transaction, artifact, capture.sha256, agent)


async def _find(transaction: Transaction, artifact_id: str, id: str, audience: Audience) -> Capture:
    artifact = await find(transaction, artifact_id, audience)
    capture = await transaction.get(Capture, printable(id))
    ours = capture is not None and capture.artifact_id == artifact.id
    if capture and ours and (audience.curator or not capture.automatic):
        return capture
    raise NotFound(f"There is no capture “{id[:100]}”.")


def _record(capture: Capture, audience: Audience) -> CaptureRecord:
    """Visitors are not told the names of accounts."""
    record = CaptureRecord.of(capture)
    return record if audience.curator else record.model_copy(update={"agent": ""})


def _modification(capture: Capture, agent: str, detail: dict[str, object]) -> Event:
    return Event(artifact_id=capture.artifact_id, type="modification", agent=agent, detail=detail)
