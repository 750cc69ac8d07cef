"""A data folder, backup or export made by a release opens whole, and its works play."""

import contextlib
import json
import sqlite3
import tarfile
import zipfile

import pytest

from tests.support import until

# Derived from the rest, and made again by a later version.
DERIVED = ("alembic_", "derivation_", "graph_", "need_", "search_", "sqlite_", "ratings")
RENEWED = {"updated_at", "reading"}


def unpack(archive, folder):
    with tarfile.open(archive) as opened:
        for member in opened:
            if member.isfile():
                (path := folder / member.name).parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(opened.extractfile(member).read())
    return folder / archive.name.partition(".")[0]


def rows(data):
    with contextlib.closing(sqlite3.connect(data / "catalog.sqlite")) as catalogue:
        catalogue.row_factory = sqlite3.Row
        tables = catalogue.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {
            table: [
                {name: value for name, value in dict(row).items() if name not in RENEWED}
                for row in catalogue.execute(f'SELECT * FROM "{table}"')
            ]
            for (table,) in tables
            if not table.startswith(DERIVED)
        }


def lost(then, now, path=""):
    """The places at which `now` no longer says what `then` said. It may say more."""
    if isinstance(then, dict) and isinstance(now, dict):
        return [p for key in then for p in lost(then[key], now.get(key, ...), f"{path}/{key}")]
    if isinstance(then, list) and isinstance(now, list):
        nearest = (
            min((lost(old, new, path) for new in now), key=len, default=[path]) for old in then
        )
        return [place for places in nearest for place in places]
    return [] if then == now else [f"{path}: {then!r}"]


async def colour_of(playing, other_than):
    async def filled():
        colours = (await playing.screenshot()).getcolors(1)
        return colours and colours[0][1] != other_than and colours[0][1]

    return await until(filled)


async def works_play(eaas, serve):
    """Every published work of a release fills the screen with a new colour at each key."""
    site = serve()
    works = (await site.call("GET", "artifacts")).json["items"]
    assert works
    for work in works:
        for page in "play", "embed":
            assert (await site.call("GET", f"/{page}/{work['id']}")).status == 200
        assert f"/play/{work['id']}" in (await site.call("GET", "/")).text
        playing = await site.play(work["id"])
        first = await colour_of(playing, other_than=(0, 0, 0))
        await playing.press("KeyZ")
        await colour_of(playing, other_than=first)
        await playing.call("DELETE")


@pytest.fixture
def database_url():
    """A release's catalogue is a file."""


@pytest.mark.parametrize("source", ["data folder", "backup"])
async def test_an_installation_opens_whole_and_plays(release, source, eaas, serve, tmp_path):
    original = unpack(release / "data.tar.xz", tmp_path)
    before = rows(original)
    if source == "backup":
        eaas.json("restore", unpack(release / "backup.tar.xz", tmp_path))
        del before["audit_entries"]
    else:
        original.rename(eaas.data)
    eaas.json("verify")
    assert lost({table: held for table, held in before.items() if held}, rows(eaas.data)) == []
    for path in exports(release):
        then = json.loads(path.read_text())
        now = json.loads(eaas("export", then["artifact"]["id"], "--format", "json").stdout)
        assert lost(said(then), now) == []
    await works_play(eaas, serve)


def exports(release):
    found = [path for path in release.glob("*.json") if path.stem not in ("openapi", "surface")]
    assert found
    return found


def said(export):
    return {
        key: value for key, value in export.items() if key not in ("format_version", "generator")
    }


async def test_its_bags_are_imported_whole_and_play(release, eaas, serve):
    for bag in release.glob("*-bag.zip"):
        with zipfile.ZipFile(bag) as opened:
            (name,) = (n for n in opened.namelist() if n.endswith("artifact.json"))
            then = json.loads(opened.read(name))
        eaas.json("import", bag)
        now = json.loads(eaas("export", then["artifact"]["id"], "--format", "json").stdout)
        assert lost(said(then), now) == []
    eaas.json("verify")
    await works_play(eaas, serve)
