"""From a release's catalogue and back again, with that release's own code, on both engines."""

import contextlib
import shutil
import signal
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from sqlalchemy import select

from eaas.base.errors import Unavailable
from eaas.base.progress import unwatched
from eaas.base.settings import Settings
from eaas.catalog import schema
from eaas.catalog.copying import copy_rows, new_catalogue, tables_in
from eaas.catalog.engine_selection import locate, note_postgresql, prepare
from eaas.catalog.engines.sqlite import Sqlite
from eaas.catalog.tables import whole_schema
from eaas.catalog.upgrading import upgrade_safely
from tests.releases.test_data import unpack
from tests.support import ROOT
from tests.support.site import Command, Site

pytestmark = pytest.mark.both_engines

KILLED = """
import os, signal, sys
from sqlalchemy import Engine, event
from eaas.catalog import upgrading
from eaas.cli import main

def die(*_):
    os.kill(os.getpid(), signal.SIGKILL)

moment = sys.argv.pop(1)
if moment == "copying":
    upgrading.sync = die
event.listen(Engine, "after_cursor_execute", lambda _, __, sql, *___: moment in sql and die())
main()
"""


@pytest.fixture(scope="session")
def programs(tmp_path_factory):
    return tmp_path_factory.mktemp("releases")


@pytest.fixture
def earlier(release, programs, eaas):
    """The release's own `eaas` command, on the same data folder."""
    if not (program := programs / release.name / "run").exists():
        code = subprocess.run(["git", "archive", release.name], cwd=ROOT, capture_output=True)
        if code.returncode:
            pytest.skip("this checkout lacks the release's commit")
        program.parent.mkdir()
        subprocess.run(["tar", "x"], cwd=program.parent, input=code.stdout, check=True)
        program.write_text(f"#!{sys.executable}\nfrom eaas.cli import main\nmain()\n")
        program.chmod(0o755)
    command = Command(eaas.data, program)
    command.database_url = eaas.database_url
    return command


class Catalogue:
    """A release's, put into either engine."""

    def __init__(self, release, eaas, tmp_path):
        self.folder, self.settings = eaas.data, Settings(database_url=eaas.database_url)
        self.location = locate(self.folder, self.settings)
        unpack(release / "data.tar.xz", tmp_path).rename(self.folder)
        file = Sqlite(self.folder / "catalog.sqlite")
        with file.transaction() as reading:
            self.version, self.tables = schema.version_in(reading), tables_in(reading)
        if self.version == schema.newest():
            pytest.skip("the schema has not changed since this release")
        self.original = self.held_by(file)
        if eaas.database_url:
            with file.transaction() as reading, new_catalogue(self.location, self.version) as new:
                copy_rows(file, reading, self.location, new, unwatched, self.tables)
            file.path.unlink()
            note_postgresql(self.folder)

    def held_by(self, location):
        with location.transaction() as connection:
            assert schema.version_in(connection) == self.version
            queries = {t.name: select(t).order_by(*t.primary_key) for t in self.tables}
            return {name: connection.execute(query).all() for name, query in queries.items()}

    @property
    def is_as_released(self):
        return self.held_by(self.location) == self.original

    @property
    def copies(self):
        return sorted(self.folder.glob("catalog.sqlite.*"))


@pytest.fixture
def catalogue(release, eaas, tmp_path):
    return Catalogue(release, eaas, tmp_path)


def kill(eaas, moment, *arguments):
    command = [sys.executable, "-c", KILLED, moment, *arguments]
    result = subprocess.run(command, env=eaas.environment({}), capture_output=True)
    assert result.returncode == -signal.SIGKILL, result.stderr


def test_there_and_back_though_killed_half_way(catalogue, eaas, earlier):
    kill(eaas, "copying", "list")
    assert [path.name for path in catalogue.copies] == ["catalog.sqlite.copying"]
    kill(eaas, "DROP TABLE", "list")
    assert catalogue.is_as_released
    works = earlier.json("list")

    upgraded = eaas("accounts", "add", "later")
    (copy,) = catalogue.copies
    assert upgraded.returncode == 0 and str(copy) in upgraded.stderr
    assert copy.stat().st_mode & 0o777 == 0o600
    assert catalogue.held_by(Sqlite(copy)) == catalogue.original
    assert "add --yes" in eaas.fails("roll-back")
    kill(eaas, "CREATE TABLE ingest_jobs" if not eaas.database_url else "setval", "roll-back", "-y")
    assert "later" in eaas("accounts", "list").stdout

    report = eaas.json("roll-back", "--yes")
    assert report["safety_copy"] == str(copy) and catalogue.is_as_released
    with contextlib.closing(sqlite3.connect(report["replaced_catalogue"])) as replaced:
        assert ("later",) in replaced.execute("SELECT name FROM accounts").fetchall()
    assert "no upgrade to roll back" in eaas.fails("roll-back", "--yes")
    assert earlier.json("list") == works
    # It adds events, so the numbering of rows must have come back too.
    earlier.json("verify")


def test_a_server_of_the_release_that_still_runs_stops_the_upgrade(catalogue, eaas, earlier):
    site = Site(earlier, "serve")
    try:
        refusal = eaas.fails("list")
    finally:
        site.close()
    assert "was not upgraded" in refusal and "in use" in refusal
    assert not catalogue.copies and schema.version_of(catalogue.location) == catalogue.version


def test_several_that_open_at_once_upgrade_once(catalogue, caplog):
    def open_it(_):
        if catalogue.settings.database_url:
            # As from machines between which the folder's lock does not hold.
            return upgrade_safely(catalogue.location, catalogue.folder)
        return prepare(catalogue.folder, catalogue.settings)

    with ThreadPoolExecutor() as pool:
        list(pool.map(open_it, range(3)))
    (copy,) = catalogue.copies
    assert catalogue.held_by(Sqlite(copy)) == catalogue.original
    assert caplog.text.count("is upgraded") == 1


def test_without_room_or_after_a_failure_nothing_has_changed(catalogue, monkeypatch):
    with monkeypatch.context() as patch:
        usage = shutil.disk_usage(catalogue.folder)._replace(free=10**6)
        patch.setattr(shutil, "disk_usage", lambda _: usage)
        with pytest.raises(Unavailable, match=r"no room for a safety copy.* 1(\.0)? MB are free"):
            prepare(catalogue.folder, catalogue.settings)
    assert not catalogue.copies

    added = min(set(whole_schema().tables) - set(catalogue.original))
    with catalogue.location.transaction(writes=True) as connection:
        connection.exec_driver_sql(f"CREATE TABLE {added} (mine text)")
    long_ago = "20200101T000000Z"
    (catalogue.folder / f"catalog.sqlite.before-upgrade.{catalogue.version}.{long_ago}").touch()
    with pytest.raises(Unavailable, match=f"is unchanged.*{added}.* already exists"):
        prepare(catalogue.folder, catalogue.settings)
    (copy,) = catalogue.copies
    assert catalogue.is_as_released and catalogue.held_by(Sqlite(copy)) == catalogue.original
