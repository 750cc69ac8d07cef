import asyncio

import aiosqlite
import pytest
from sqlalchemy import select

from eaas.catalog.tables.artifacts import Artifact


async def test_a_read_that_is_cancelled_as_its_cursor_closes_logs_nothing(
    installation, monkeypatch, caplog
):
    close = aiosqlite.Cursor.close

    async def cancelled(cursor):
        monkeypatch.setattr(aiosqlite.Cursor, "close", close)
        raise asyncio.CancelledError

    async with installation.database.read() as transaction:
        await transaction.scalar(select(1))
        monkeypatch.setattr(aiosqlite.Cursor, "close", cancelled)
        with pytest.raises(asyncio.CancelledError):
            await transaction.run_sync(lambda session: session.scalars(select(Artifact)).all())
    assert caplog.text == ""
