"""What donors send, as far as the catalogue and its exports."""

import asyncio
import subprocess
import sys

import pytest

from eaas.workflows.archive.export import export_artifact
from eaas.workflows.archive.export.formats import render
from eaas.workflows.artifacts.files import all_files
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.grouping import divide, gathered
from eaas.workflows.ingest.intake import ingest
from tests.media.containers import rips
from tests.support import shared
from tests.support.discs import dos_program, write_folder
from tests.support.wrappers import rar, zipped

GAME = zipped({"GO.EXE": dos_program()})
MOVIE = b"FWS\5" + bytes(30)


async def take(installation, path):
    return await ingest(installation, [path], Description(), agent="test")


async def test_an_archive_is_the_original_and_is_known_again(installation, tmp_path):
    archive = zipped({f"CD{n}/GO{n}.EXE": dos_program() for n in (1, 2)})
    folder = write_folder(tmp_path / "Night", {"a.zip": archive, "notes.txt": b"private"})
    artifact = (await take(installation, folder)).artifact
    assert (artifact.title, artifact.environment) == ("Night", "dos")
    assert [medium.name for medium in artifact.media] == ["CD1", "CD2"]
    assert [paper.name for paper in artifact.attachments] == ["notes.txt"]
    (original,) = artifact.media[0].originals
    assert installation.store.path(original.sha256).read_bytes() == archive
    again = await take(installation, (folder / "a.zip").rename(tmp_path / "b.zip"))
    assert (again.already_held, again.artifact.id) == (True, artifact.id)


@pytest.mark.parametrize("name", ["macosx.zip", "basilisk", "unar"])
async def test_the_field_forks_are_given_a_macintosh(installation, tmp_path, name):
    command = [sys.executable, shared("samples/field/mac-forks/make.py")]
    await asyncio.to_thread(subprocess.run, command, cwd=tmp_path, check=True)
    artifact = (await take(installation, tmp_path / name)).artifact
    assert artifact.environment.startswith("mac-os")
    hfs = [volume.kind for volume in artifact.media[0].filesystems].index("hfs")
    files = [file for file in await all_files(installation, artifact.id) if file.filesystem == hfs]
    assert ("Tiny", "APPL", 356) in [(f.path, f.mac_type, f.resource_size) for f in files]


async def test_flags_and_isrcs_reach_the_exports(installation, tmp_path):
    sheet = rips.cue("a.bin", "AUDIO") + "FLAGS DCP PRE\nISRC DEA009700001\n"
    folder = write_folder(tmp_path / "a", {"a.cue": sheet.encode(), "a.bin": rips.noise(5)})
    export = await export_artifact(installation, (await take(installation, folder)).artifact.id)
    for format in ("json", "xml", "premis", "mets", "rdf"):
        document = render(export, format)
        assert all(word in document for word in (b"DEA009700001", b"DCP"))


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"GO.EXE": dos_program()}, ["GO.EXE"]),
        ({"a.swf": MOVIE, "b.swf": MOVIE}, ["a.swf", "b.swf"]),
        ({"a.zip": GAME, "b.rar": rar("a", b"a"), "b.jpg": b"j"}, ["a.zip", "b.rar+b.jpg"]),
        ({"x disk1.zip": GAME, "x disk2.zip": GAME}, ["x disk1.zip+x disk2.zip"]),
        ({"a.zip": GAME, "scans.zip": GAME}, ["a.zip+scans.zip"]),
        ({"c/a.zip": GAME, "c/b/b.zip": GAME, "c/m.swf": MOVIE}, ["a.zip", "m.swf", "b"]),
    ],
)
def test_a_drop_of_archives_and_single_files(tmp_path, files, expected):
    root = write_folder(tmp_path / "drop", files)
    parts = divide(sorted(root.iterdir()), "auto").parts
    assert ["+".join(path.name for path in part.paths + part.papers) for part in parts] == expected
    for part in (part for part in parts if part.papers):
        (folder,) = gathered(part, tmp_path)
        assert len(list(folder.iterdir())) == len(part.paths + part.papers)
