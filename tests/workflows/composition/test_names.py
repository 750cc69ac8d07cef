"""File names in other encodings, from ingest to the folder that an emulator is given."""

import os
import zipfile

import pytest

from eaas.base.errors import BadInput
from eaas.catalog.revisions import current_revision
from eaas.emulation.environment import Environment
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.artifacts.files import all_files
from eaas.workflows.artifacts.records import Description, find
from eaas.workflows.composition.names import set_name_encoding
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.playback.view_paths import view_path_of
from tests.media.filesystems.images import master, patch, record_of
from tests.support import shared
from tests.support.discs import win32_program, write_folder


@pytest.fixture
def disc(tmp_path):
    """Its program's name could be Russian or Japanese."""
    image = master(tmp_path, files={"XXXX.EXE": win32_program(), "Z.TXT": b"text"})
    patch(image, record_of(image, b"XXXX.EXE;1") + 33, "МЕНЮ".encode("cp866"))
    return image


@pytest.mark.parametrize(
    ("sample", "name"),
    [("macjapanese.img.gz", "日本語"), ("sjis.iso", "日本語.TXT"), ("cp1251.iso", "ПРИВЕТ.TXT")],
)
def test_an_input_from_the_field_has_its_right_name(eaas, sample, name):
    found = eaas.json("inspect", shared(f"samples/field/name-encodings/{sample}"))
    assert [file["path"] for file in found["filesystems"][0]["files"]] == [name]
    assert found["warnings"] == []


@pytest.mark.both_engines
async def test_a_curator_chooses_and_the_work_is_unpacked_under_those_names(
    installation, disc, tmp_path
):
    given = Description(environment="wine", program="МЕНЮ.EXE")
    taken = await ingest(installation, [disc], given, agent="a")
    id, (warning,) = taken.artifact.id, taken.warnings
    assert "“МЕНЮ.EXE” was read as cp866, and would be “桁込.EXE” in cp932" in warning
    for encoding, name, page in (("Shift-JIS", "桁込.EXE", "932"), ("866", "МЕНЮ.EXE", "1251")):
        work = (await set_name_encoding(installation, id, 0, encoding, "a")).artifact
        assert (work.program, work.media[0].warnings) == (name, [])
        files = {file.path: file.runs_on for file in await all_files(installation, id)}
        assert files == {"Z.TXT": [], name: ["win32"]}
        async with installation.database.read() as transaction:
            wine = Environment.model_validate(
                (await current_revision(transaction, "wine")).description
            )
            artifact = await find(transaction, id, STAFF)
            view_path = await view_path_of(transaction, installation.store, artifact, wine)
        view_path.extract(0, 0, tmp_path / page)
        assert (tmp_path / page / view_path.startup.path).read_bytes() == win32_program()
        assert view_path.environment.options["code_page"] == page
    with pytest.raises(BadInput, match="klingon"):
        await set_name_encoding(installation, id, 0, "klingon", "a")


def test_the_option_applies_to_a_disc_that_is_held_too(eaas, disc):
    for encoding, name in (("shift_jis", "桁込.EXE"), ("cp866", "МЕНЮ.EXE")):
        (work,) = eaas.json("ingest", disc, "--names", encoding)
        assert name in [file["path"] for file in eaas.json("files", work["id"])]
    refused = eaas("inspect", disc, "--names", "klingon")
    assert (refused.returncode, "“klingon” is not an encoding" in refused.stderr) == (1, True)


@pytest.mark.parametrize(
    ("name", "encoding", "given"), [("日本語.txt", "cp932", None), ("Łódź.txt", "cp1250", "cp1250")]
)
async def test_loose_files(installation, tmp_path, name, encoding, given):
    folder = write_folder(tmp_path / "work", {os.fsdecode(name.encode(encoding)): b"text"})
    taken = await ingest(installation, [folder], Description(), agent="a", names=given)
    assert [file.path for file in await all_files(installation, taken.artifact.id)] == [name]


async def test_an_archive(installation, tmp_path):
    path = tmp_path / "work.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("XXXX.EXE", win32_program())
    path.write_bytes(path.read_bytes().replace(b"XXXX", "ŁÓDŹ".encode("cp852")))
    taken = await ingest(installation, [path], Description(), agent="a", names="cp852")
    assert [file.path for file in await all_files(installation, taken.artifact.id)] == ["ŁÓDŹ.EXE"]
