import gzip
import hashlib
import io
import shutil
import subprocess
import sys
import tarfile

import pytest
from PIL import Image

from eaas.base.errors import BadInput, Conflict
from eaas.media.arrangement import find_artifacts, sets_among
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.artifacts.files import all_files
from eaas.workflows.artifacts.records import Description, list_artifacts
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.operations.fixity import verify
from tests.guests import data_disc
from tests.support.discs import disc_of, floppy, win32_program, with_audio, write_folder


async def take(installation, *paths, **described):
    return await ingest(installation, paths, Description(**described), agent="test")


def stored(installation, record):
    return installation.store.path(record.sha256).read_bytes()


async def test_originals_are_kept_beside_the_mounted_copy_and_the_audio(installation, tmp_path):
    iso = data_disc(tmp_path / "work.iso", "WORK", {"A.TXT": b"a"})
    sheet = with_audio(iso)
    (medium,) = (await take(installation, sheet)).artifact.media
    assert {o.name: stored(installation, o) for o in medium.originals} == {
        path.name: path.read_bytes() for path in (sheet, iso, tmp_path / "tone.bin")
    }
    assert stored(installation, medium) == iso.read_bytes()
    assert stored(installation, medium.tracks[1].audio).startswith(b"fLaC")


async def test_a_held_disc_in_another_container_adds_an_original(installation, tmp_path):
    iso = data_disc(tmp_path / "work.iso", "WORK")
    (tmp_path / "work.gz").write_bytes(gzip.compress(iso.read_bytes()))
    first, second = await take(installation, iso), await take(installation, tmp_path / "work.gz")
    assert (second.already_held, second.artifact.id) == (True, first.artifact.id)
    assert [o.name for o in second.artifact.media[0].originals] == ["work.iso", "work.gz"]


async def test_a_folder_of_images_is_one_artifact_in_order(installation, tmp_path):
    folder = write_folder(tmp_path / "Night Train", {"About.TXT": "Café\r\n".encode("utf-16")})
    for number in (10, 2):
        data_disc(folder / f"train disc {number}.iso", f"D{number}")
    floppy(folder / "train disk 1.img")
    Image.new("RGB", (2000, 1500), "red").save(folder / "cover.JPG")
    artifact = (await take(installation, folder)).artifact
    assert (artifact.title, artifact.description) == ("Night Train", "Café")
    assert [(m.kind, m.label) for m in artifact.media] == [
        ("floppy", "FLOPPY"),
        ("cdrom", "D2"),
        ("cdrom", "D10"),
    ]
    assert Image.open(installation.store.path(artifact.thumbnail_sha256)).size == (1024, 768)
    assert [a.name for a in artifact.attachments] == ["About.TXT", "cover.JPG"]


async def test_papers_that_cannot_be_used_are_kept_with_a_warning(installation, tmp_path):
    files = {"thumbnail.png": b"not one", "description.txt": "Café\n".encode("cp1252")}
    folder = write_folder(tmp_path / "work", files)
    data_disc(folder / "a.iso", "A")
    result = await take(installation, folder)
    assert (result.artifact.description, result.artifact.thumbnail_sha256) == ("Café", None)
    assert [warning.split(":")[0] for warning in result.warnings] == sorted(files)
    assert {a.name: stored(installation, a) for a in result.artifact.attachments} == files


async def test_the_caller_overrides_a_description_which_overrides_findings(installation, tmp_path):
    said = b"title: Said\nartist: Someone\nyear: 2003\narchival id: 0042"
    folder = write_folder(tmp_path / "work", {"description.yaml": said})
    disc_of(folder / "a.iso", {"START.EXE": win32_program()}, year=1996)
    artifact = (await take(installation, folder, title="Given")).artifact
    assert (artifact.title, artifact.artist, artifact.archival_id) == ("Given", "Someone", "0042")
    assert (artifact.year, artifact.environment) == (2003, "wine")
    with pytest.raises(Conflict, match="belongs to “Given”"):
        await take(installation, data_disc(tmp_path / "b.iso", "B"), archival_id="0042")


async def test_loose_files_are_mastered_and_kept_even_with_an_image_among_them(
    installation, tmp_path
):
    files = {"Start.exe": win32_program(), "Média/a long name.txt": b"text"}
    folder = write_folder(tmp_path / "loose", files)
    files["boot.img"] = floppy(folder / "boot.img").read_bytes()
    artifact = (await take(installation, folder)).artifact
    (medium,) = artifact.media
    assert (medium.container, artifact.year, artifact.platforms) == ("folder", 1997, ["windows"])
    assert {file.path: file.sha256 for file in await all_files(installation, artifact.id)} == {
        name: hashlib.sha256(content).hexdigest() for name, content in files.items()
    }
    with tarfile.open(fileobj=io.BytesIO(stored(installation, medium.originals[0]))) as archive:
        assert {m.name: archive.extractfile(m).read() for m in archive} == files
    copy = shutil.copytree(folder, tmp_path / "copy", copy_function=shutil.copyfile)
    assert (await take(installation, copy)).already_held


async def test_a_folder_that_holds_the_data_folder_is_refused(installation, tmp_path):
    with pytest.raises(BadInput, match="holds the data folder"):
        await take(installation, tmp_path)


@pytest.mark.parametrize(
    "expected",
    [
        [["Work (Disc 1 of 2).iso", "Work (Disc 2 of 2).cue"], ["Other.iso"]],
        [["work_CD1.iso", "WORK_cd2.iso"], ["more_cd1.iso"]],
        [["Disk A.img", "Disk B.img"]],
        [["w/CD 1/x.iso", "w/CD 2/a.iso"], ["v/CD 1/x.iso"]],
        [["artintact1.iso"], ["artintact2.iso"], ["abcd1.iso"], ["abcd2.iso"]],
        [[f"CD{number:02}.iso"] for number in range(1, 13)],
    ],
)
def test_sets_are_told_by_their_names(tmp_path, expected):
    paths = [[tmp_path / name for name in names] for names in expected]
    assert sets_among(path for members in paths for path in reversed(members)) == paths


def test_the_artifacts_of_a_collection(tmp_path):
    write_folder(tmp_path, {"one/notes.txt": b"n", "box/list.txt": b"l", "one0": b"other"})
    for name in ("one/a.iso", "box/b.iso", "box/c.iso", "d cd1.iso", "d cd2.iso"):
        data_disc(tmp_path / name, "X")
    found = find_artifacts(tmp_path, (path for path in tmp_path.rglob("*") if path.is_file()))
    assert sorted([str(path.relative_to(tmp_path)) for path in paths] for paths in found) == [
        ["box/b.iso"],
        ["box/c.iso"],
        ["d cd1.iso", "d cd2.iso"],
        ["one"],
    ]


_KILLED_AT_A_STEP = """
import os, signal, sys
import sqlalchemy
from eaas.cli import main

target, count = sys.argv.pop(1), int(sys.argv.pop(1))

def step(name):
    global count
    if target not in name:
        return
    count -= 1
    if count == 0:
        os.kill(os.getpid(), signal.SIGKILL)

sys.addaudithook(lambda event, _: step(event))
sqlalchemy.event.listen(sqlalchemy.Engine, "before_cursor_execute", lambda *a: step(a[2]))
main()
"""


async def test_an_ingest_that_is_killed_leaves_nothing(installation, eaas, tmp_path):
    sheet = with_audio(data_disc(tmp_path / "work.iso", "WORK", {"A.TXT": b"a"}))
    for step, count in [
        ("os.chmod", 1),
        ("os.rename", 3),
        ("INTO medium_f", 1),
        ("INTO events", 1),
    ]:
        command = [sys.executable, "-c", _KILLED_AT_A_STEP, step, str(count), "ingest", sheet]
        assert subprocess.run(command, env=eaas.environment({})).returncode == -9
        assert await list_artifacts(installation, STAFF, after=None, limit=9) == (
            [],
            None,
        )
    result = await take(installation, sheet)
    assert not result.already_held
    assert (await verify(installation, "test")).ok
    assert not list((installation.folder / "store" / "incoming").iterdir())


async def test_a_size_that_counts_the_audio_tracks_is_no_truncation(installation, tmp_path):
    iso = data_disc(tmp_path / "work.iso", "WORK", {"A.TXT": b"a"})
    with iso.open("r+b") as file:
        file.seek(16 * 2048 + 80)
        file.write((200).to_bytes(4, "little") + (200).to_bytes(4, "big"))
    assert (await take(installation, with_audio(iso))).warnings == []
    iso.with_suffix(".cue").unlink()
    assert "truncated" in (await take(installation, iso)).warnings[0]
