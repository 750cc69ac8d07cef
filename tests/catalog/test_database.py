import asyncio
import math
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import func, select

from eaas.catalog.tables import whole_schema
from eaas.catalog.tables.events import Event
from eaas.workflows.app.installation import open_installation


@pytest.mark.both_engines
async def test_the_migrations_give_the_tables_that_the_code_expects(installation, database_url):
    with installation.database.location.transaction() as connection:
        assert compare_metadata(MigrationContext.configure(connection), whole_schema()) == []
        assert database_url or connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"


@pytest.mark.both_engines
async def test_values_come_back_as_they_went_in_and_in_the_same_order(installation):
    names = ["a", "B", "é", "_", "a b", "ab", "\U0001f4bf", "100%", "'; --", "\\"]
    odd = ["\0", "a\0b", "\ufdd0", "\ufdd1", "\ufdd1\0\ufdd0"]
    detail = {"z": "\0 NaN \udce9", "a": [math.inf, -math.inf, 2**70, 0.1]}
    at = datetime(1997, 3, 30, 1, 30, 0, 123456, UTC)
    async with installation.database.write() as transaction:
        transaction.add_all(
            Event(id=2**40 + number, type="import", agent=name, detail=detail, at=at)
            for number, name in enumerate(names + odd)
        )
    async with installation.database.read() as transaction:
        for name in odd:
            event = (await transaction.scalars(select(Event).filter_by(agent=name))).one()
            assert (event.agent, repr(event.detail), event.at) == (name, repr(detail), at)
        ordered = select(Event.agent).where(Event.agent.in_(names)).order_by(Event.agent)
        assert list(await transaction.scalars(ordered)) == sorted(names)


@pytest.mark.both_engines
async def test_writers_take_turns_and_a_reader_sees_one_state(installation):
    count = select(func.count()).select_from(Event)

    async def add_next(database):
        async with database.write() as transaction:
            transaction.add(Event(type="import", agent=str(await transaction.scalar(count))))

    async with (
        open_installation(installation.folder, installation.settings) as neighbour,
        installation.database.read() as reader,
    ):
        assert await reader.scalar(count) == 0
        await asyncio.gather(*(add_next(each.database) for each in [installation, neighbour] * 6))
        assert await reader.scalar(count) == 0
    async with installation.database.read() as transaction:
        agents = await transaction.scalars(select(Event.agent).order_by(Event.id))
        assert list(agents) == [str(number) for number in range(12)]


def test_commands_that_race_on_a_new_folder_make_one_artifact(eaas, probe):
    with ThreadPoolExecutor() as pool:
        results = list(pool.map(lambda _: eaas.json("ingest", probe)[0], range(4)))
    assert len({result["id"] for result in results}) == 1
    assert sum(not result["already_held"] for result in results) == 1


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
def test_a_newer_or_damaged_database_is_refused_untouched(eaas):
    eaas.json("list")
    path = eaas.data / "catalog.sqlite"
    connection = sqlite3.connect(path, isolation_level=None)
    connection.execute("UPDATE alembic_version SET version_num = '9999'")
    connection.close()
    assert "made by a newer eaas" in eaas.fails("list")
    path.write_bytes(b"not a database" * 100)
    assert "catalog.sqlite: file is not a database" in eaas.fails("list")
    assert path.read_bytes() == b"not a database" * 100
