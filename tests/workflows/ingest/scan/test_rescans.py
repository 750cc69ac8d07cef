import asyncio
import errno
import hashlib
import os
import shutil
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from eaas.base.errors import BadInput, Conflict
from eaas.base.text import printable
from eaas.media.findings import Facts
from eaas.workflows.app.installation import open_installation
from eaas.workflows.ingest.scan import characterisation as reading
from eaas.workflows.ingest.scan import walk
from eaas.workflows.ingest.scan.folders import forget_folder, list_folders
from eaas.workflows.ingest.scan.names import on_disk, spell
from eaas.workflows.ingest.scan.patterns import Patterns
from eaas.workflows.ingest.scan.run import scan


def news(report):
    return report.added, report.changed, report.removed, report.unchanged


async def test_a_rescan_reads_only_what_changed(characterised):
    collection = characterised
    collection.write({"a.txt": "one", "d/b.txt": "two", "d/e/c.txt": "three", "empty": ""})
    Image.new("RGB", (7, 5)).save(collection / "p.png")
    assert (await collection.scan()).added == ["a.txt", "d/b.txt", "d/e/c.txt", "empty", "p.png"]
    picture = await collection.record("p.png")
    assert picture.sha256 == hashlib.sha256((collection / "p.png").read_bytes()).hexdigest()
    assert (picture.puid, picture.metadata["width"]) == ("fmt/11", 7)
    report = await collection.scan()
    assert (news(report), report.read) == (([], [], [], 5), 0)

    before = (collection / "a.txt").stat()
    collection.write({"a.txt": "ONE", "d/new.txt": "four"})
    os.utime(collection / "a.txt", ns=(before.st_atime_ns, before.st_mtime_ns))
    (collection / "d/b.txt").touch()
    shutil.rmtree(collection / "d/e")
    report = await collection.scan()
    assert (news(report), report.read) == ((["d/new.txt"], ["a.txt"], ["d/e/c.txt"], 3), 3)
    report = await collection.scan()
    assert (news(report), report.read) == (([], [], [], 5), 0)


async def test_a_file_written_in_the_tick_of_its_scan_is_read_again(collection, monkeypatch):
    collection.write({"a.txt": "one"})
    written = (collection / "a.txt").stat().st_ctime_ns
    with monkeypatch.context() as patch:
        patch.setattr(reading, "time", SimpleNamespace(time_ns=lambda: written, monotonic=float))
        await collection.scan()
    assert [(await collection.scan()).read for _ in range(2)] == [1, 0]
    second = 10**9
    assert not reading.is_settled(("fat", 1, 10 * second, 10 * second), 11 * second, 11 * second)
    assert reading.is_settled(("future", 1, 99 * second, second), 11 * second, 11 * second)


async def test_notes_outlast_change_removal_and_an_unplugged_drive(collection, tmp_path):
    collection.write({"a.txt": "one", "b.txt": "two"})
    await collection.scan()
    await collection.note("a.txt", "Gift of the artist")
    collection.write({"a.txt": "edited"})
    await collection.scan()
    (collection / "a.txt").unlink()
    assert (await collection.scan()).removed == ["a.txt"]
    assert await collection.notes("a.txt") == ["Gift of the artist"]
    collection.write({"a.txt": "edited"})
    assert (await collection.scan()).added == ["a.txt"]

    collection.root.rename(tmp_path / "away")
    with pytest.raises(BadInput, match="collection: No such file"):
        await collection.scan(exclude=["*"])
    collection.root.mkdir()
    with pytest.raises(BadInput, match="Is its drive mounted"):
        await collection.scan()
    (folder,) = await list_folders(collection.installation)
    assert (folder.files, folder.exclude, "mounted" in folder.problem) == (2, [], True)
    shutil.copytree(tmp_path / "away", collection.root, dirs_exist_ok=True)
    assert news(await collection.scan()) == ([], [], [], 2)

    for name in ("a.txt", "b.txt"):
        (collection / name).unlink()
    assert (await collection.scan(allow_empty=True)).removed == ["a.txt", "b.txt"]
    with pytest.raises(Conflict, match="have notes"):
        await forget_folder(collection.installation, folder.id, discard_notes=False)
    assert await collection.notes("a.txt") == ["Gift of the artist"]
    await forget_folder(collection.installation, folder.id, discard_notes=True)
    assert await list_folders(collection.installation) == []


async def test_an_unreadable_subfolder_is_not_removed(collection, monkeypatch):
    collection.write({"a.txt": "one", "locked/deep/b.txt": "two", "locked/c.txt": "three"})
    await collection.scan()
    real_open = os.open

    # Permissions would not stop the superuser, who may be running this.
    def refuse(path, *more, **options):
        if path == collection / "locked":
            raise PermissionError(errno.EACCES, "Permission denied")
        return real_open(path, *more, **options)

    with monkeypatch.context() as patch:
        patch.setattr(os, "open", refuse)
        report = await collection.scan()
    assert (report.removed, [warning.path for warning in report.warnings]) == ([], ["locked/"])
    shutil.rmtree(collection / "locked/deep")
    assert news(await collection.scan()) == ([], [], ["locked/deep/b.txt"], 2)


def test_an_empty_subfolder_that_was_a_drive_hides_its_files(tmp_path):
    (tmp_path / "usb").mkdir()
    listing = walk.walk(tmp_path, Patterns([], []), tmp_path / "data", ["usb/"], lambda _: None)
    assert listing.mounts == {"usb/"}
    assert listing.hides("usb/d/a.txt")
    assert not listing.hides("usb2/a.txt")


async def test_patterns_are_remembered_and_remove_nothing(collection):
    collection.write({"A.TXT": "1", "b.log": "2", "tmp/c.txt": "3", "d/tmp/e.txt": "4"})
    assert len((await collection.scan(include=["*.txt"])).added) == 3
    assert news(await collection.scan(exclude=["tmp"])) == ([], [], [], 1)
    assert (await collection.record("tmp/c.txt")).state == "excluded"
    (collection / "d/tmp/e.txt").unlink()
    assert news(await collection.scan()) == ([], [], [], 1)
    report = await collection.scan(include=[], exclude=[])
    assert (news(report), report.read) == ((["b.log"], [], ["d/tmp/e.txt"], 2), 1)


@pytest.mark.parametrize(
    ("pattern", "path", "matches"),
    [
        ("discs/*", "discs/a/b.iso", True),
        ("./discs", "old/discs/a.iso", False),
        ("**/*.iso", "a.iso", True),
        ("#recycle", "#recycle/a", True),
        ("café*", "CAFE\u0301.iso", True),
        ("tmp/", "tmp", False),
    ],
)
def test_what_a_pattern_matches(pattern, path, matches):
    assert Patterns([pattern], []).admits(path) == matches
    assert Patterns([], [pattern]).admits(path) != matches


@given(st.text("ab*?[]!-/\\#. ", max_size=8))
def test_any_pattern_is_understood_or_refused(pattern):
    try:
        assert not Patterns([pattern], [pattern]).admits("a/b")
    except BadInput as error:
        assert pattern in str(error)


@given(
    st.lists(st.sampled_from([b"a", b"\\", b"x", b"e9", b"\xe9", b"\xc3\xa9", b"\n"]), min_size=1)
)
def test_every_name_has_a_spelling_that_leads_back(parts):
    spelled = spell(os.fsdecode(b"".join(parts)))
    assert os.fsencode(on_disk(spelled)) == b"".join(parts)
    assert printable(spelled) == spelled


async def test_links_pipes_odd_names_and_the_data_folder(characterised):
    collection = characterised
    odd = [os.fsdecode(b"caf\xe9/\xe8.txt"), "caf\\xe9", " two\nlines "]
    collection.write({name: ascii(name) for name in odd})
    (collection / "loop").symlink_to(collection.root)
    os.mkfifo(collection / "pipe")
    async with open_installation(collection / "data") as inside:
        report = await scan(inside, collection.root, agent="test")
        assert report.added == [" two\\x0alines ", "caf\\x5cxe9", "caf\\xe9/\\xe8.txt"]
        assert ([s.path for s in report.skipped], report.warnings) == (["loop", "pipe"], [])
        assert news(await scan(inside, collection.root, agent="test")) == ([], [], [], 3)
        with pytest.raises(BadInput, match="data folder"):
            await scan(inside, collection / "data", agent="test")


async def test_an_interrupted_scan_keeps_what_it_has_done(collection, monkeypatch):
    collection.write({f"{number}.txt": f"text {number}" for number in range(12)})
    monkeypatch.setattr(reading, "BATCH", 5)

    def interrupt(step, total):
        def advance(done):
            if step == "Reading files":
                raise InterruptedError

        return advance

    with pytest.raises(InterruptedError):
        await collection.scan(progress=interrupt)
    report = await collection.scan()
    assert len(report.added) == 12
    assert 7 <= report.read < 12


async def test_two_scans_at_once_take_turns(collection):
    collection.write({f"{number}.txt": f"text {number}" for number in range(5)})
    reports = await asyncio.gather(collection.scan(), collection.scan())
    assert sorted((len(r.added), r.unchanged) for r in reports) == [(0, 5), (5, 0)]


async def test_a_file_that_cannot_be_read_keeps_its_record(collection, monkeypatch):
    collection.write({"a.txt": "one"})
    await collection.scan()
    before = await collection.record("a.txt")
    collection.write({"a.txt": "edited"})
    with monkeypatch.context() as patch:
        failed = [(collection / "a.txt", Facts(problem="Input/output error"))]
        patch.setattr(reading, "characterise_files", lambda *_: failed)
        report = await collection.scan()
    assert (report.changed, report.warnings[0].cause) == ([], "Input/output error")
    assert await collection.record("a.txt") == before
    assert (await collection.scan()).changed == ["a.txt"]
