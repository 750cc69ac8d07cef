from pathlib import Path

import pytest

from eaas.media.mastering import listing
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.grouping import divide
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.ingest.scan.loose_folders import find_loose_folders
from tests.guests import data_disc
from tests.support.discs import dos_program, write_folder

FILM = b"\0\0\0\x14ftypqt  " + bytes(40)
CONTENT = {
    ".exe": dos_program(),
    ".dll": dos_program(),
    ".swf": b"FWS\x05" + bytes(40),
    ".mov": FILM,
    ".heic": FILM,
    "": b"APPLmine" + bytes(24),
}


def laid_out(root, names):
    files = {name: CONTENT.get(Path(name).suffix.lower(), b"text") for name in names.split()}
    write_folder(root, files)
    return [root / name for name in files]


def paths_of(report):
    return sorted(path for disc in report.ingested for path in disc.paths)


@pytest.mark.parametrize(
    ("names", "taken"),
    [
        ("w/GO.EXE w/a.dat", True),
        ("w/deep/bin/GO.EXE w/manual.pdf", True),
        ("w/a.swf w/1.jpg w/2.jpg", True),
        ("w/INDEX.HTM w/1.gif", True),
        ("w/a.htm w/b.htm w/1.gif", True),
        ("w/a.mov w/cover.jpg w/read.txt", True),
        ("w/Game w/.finf/Game", True),
        ("w-cd1/GO.EXE w-cd2/more.dat", True),
        ("w/1.jpg w/2.HEIC w/clip.mov", False),
        ("w/1.heic", False),
        ("w/letter.doc w/costs.xls w/talk.ppt", False),
        ("w/letter.doc w/review.html", False),
        ("w/a.dll w/a.dat", False),
    ],
)
def test_a_folder_is_taken_as_on_the_desk_if_something_in_it_starts(tmp_path, names, taken):
    files = laid_out(tmp_path, names)
    found = find_loose_folders(tmp_path, files, [])
    if taken:
        assert found.works == [part.paths for part in divide([tmp_path], "collection").parts]
    assert (len(found.works), list(found.left)) == ((1, []) if taken else (0, [tmp_path / "w"]))


def test_the_folders_of_a_scanned_disc_are_no_works(tmp_path):
    found = find_loose_folders(tmp_path, laid_out(tmp_path, "AutoRun.inf bin/GO.EXE"), [])
    assert (found.works, list(found.left)) == ([], [tmp_path])


async def test_sidecars_and_excluded_files_are_no_part_of_a_work(collection, tmp_path):
    async def ingested(folder):
        return await ingest(collection.installation, [folder], Description(), agent="ada")

    laid_out(collection.root, "w/GO.EXE w/sub/a.dat w/x.tmp w/drafts/b.dat papers/a.doc")
    await collection.scan(exclude=["*.tmp", "drafts/"], sidecars=True)
    assert (collection / "w/GO.EXE.eaas.json").exists()
    report = await collection.scan(ingest=True)
    (work,) = report.ingested
    assert (work.title, work.paths) == ("w", ["w"])
    assert [left.path for left in report.left_folders] == ["papers"]
    assert (await collection.record("w/sub/a.dat")).artifact == work.id

    report = await collection.scan(ingest=True)
    assert (report.read, report.ingested, report.left_folders) == (0, [], [])
    collection.write({"w/.DS_Store": "view"})
    assert (await collection.scan(ingest=True)).ingested == []

    laid_out(tmp_path, "clean/GO.EXE clean/sub/a.dat")
    assert (await ingested(tmp_path / "clean")).artifact.id == work.id
    (collection / "w/GO.EXE.eaas.json").rename(tmp_path / "clean/GO.EXE.eaas.json")
    assert (await ingested(tmp_path / "clean")).artifact.id == work.id

    collection.write({"w/sub/a.dat": "changed"})
    (again,) = (await collection.scan(ingest=True)).ingested
    assert (again.paths, again.already_held) == (["w"], False)


async def test_the_desk_leaves_out_office_files_and_a_folder_of_sidecars(collection):
    laid_out(collection.root, "w/GO.EXE office/a.doc office/b.xls")
    await collection.scan(sidecars=collection / "records")
    division = divide([collection.root], "collection")
    assert [part.paths for part in division.parts] == [[collection / "w"]]
    assert division.left_out == [collection / "office", collection / "records"]


async def test_images_are_taken_as_ever(collection):
    laid_out(collection.root, "a/patch.exe b/notes.txt b/private.exe gift/loose/GO.EXE")
    for name in ("a/A", "b/B", "gift/C", "gift/D"):
        data_disc(collection / f"{name}.iso", name[-1])
    report = await collection.scan(exclude=["private.exe"], ingest=True)
    assert paths_of(report) == ["a/A.iso", "b", "gift/C.iso", "gift/D.iso", "gift/loose"]
    assert [left.path for left in report.left_folders] == ["a"]
    (b,) = (disc for disc in report.ingested if disc.paths == ["b"])
    image = await ingest(
        collection.installation, [collection / "b/B.iso"], Description(), agent="a"
    )
    assert image.artifact.id == b.id


async def test_a_folder_that_cannot_be_mastered_is_left_and_tried_again(collection, monkeypatch):
    laid_out(collection.root, "w/GO.EXE w/a.dat")
    with monkeypatch.context() as patch:
        patch.setattr(listing, "LARGEST_DISC", 1)
        report = await collection.scan(ingest=True)
    (left,) = report.left_folders
    assert (report.ingested, report.not_ingested, left.path) == ([], [], "w")
    assert left.cause.startswith("larger than the limit")
    assert paths_of(await collection.scan(ingest=True)) == ["w"]
