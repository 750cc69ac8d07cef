"""Screenshots, and the one that stands for an artifact."""

import asyncio

import numpy as np

from eaas.catalog.database import Transaction
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.events import Event
from eaas.emulation.display import Pixels
from eaas.sessions.session import Session
from eaas.streaming.aspect_ratio import shown_size
from eaas.streaming.png import encode_png
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.freeing import free_released, release, storing
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import find


async def screenshot(session: Session) -> bytes:
    """Pixel for pixel."""
    session.require()
    return await asyncio.to_thread(encode_png, await session.emulator.display.snapshot())


async def still(session: Session) -> bytes:
    """In the shape that the player shows."""
    session.require()
    return await asyncio.to_thread(encode_still, await session.emulator.display.snapshot())


def encode_still(pixels: Pixels) -> bytes:
    """Tall pixels are made square by repeating rows, so that no colour changes."""
    height = shown_size(pixels)[1]
    return encode_png(pixels[np.arange(height) * len(pixels) // height])


async def set_thumbnail(installation: Installation, id: str, picture: bytes, agent: str) -> None:
    async with storing(installation) as lease:
        blob = await asyncio.to_thread(lease.add, picture)
        async with installation.database.write() as transaction:
            apply_thumbnail(transaction, await find(transaction, id, STAFF), blob.sha256, agent)
    await free_released(installation)


def apply_thumbnail(transaction: Transaction, artifact: Artifact, sha256: str, agent: str) -> None:
    detail = {"thumbnail": {"from": artifact.thumbnail, "to": sha256}}
    release(transaction, [artifact.thumbnail])
    artifact.thumbnail = sha256
    transaction.add(Event(artifact_id=artifact.id, type="modification", agent=agent, detail=detail))
