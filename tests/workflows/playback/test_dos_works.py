"""DOS works from ingest to the screen, in the real DOSBox."""

import io
import zipfile

import pytest

from eaas.workflows.playback.installing import offers_for
from tests.support import ROOT, shared
from tests.support.discs import disc_of, write_folder
from tests.support.dos import assemble, floppy_of, learn_letters, prints, script


@pytest.fixture
async def site(eaas, serve, tmp_path):
    """In a process of its own, which can finish a write while this one waits for a command."""
    site = serve()
    await learn_letters(lambda path: site.play(ingest(eaas, path)), tmp_path / "letters")
    return site


@pytest.fixture
def token(eaas):
    return eaas.json("tokens", "create", "ada", "--role", "curator")["token"]


def ingest(eaas, *paths):
    (work,) = eaas.json("ingest", *paths, "--publish")
    assert work["environment"] == "dos"
    return work["id"]


async def insert(session, medium):
    answer = await session.call("POST", "/insert", {"medium": medium})
    assert answer.status < 300, answer.text


async def changed_files(session):
    answer = await session.call("GET", "/files")
    assert answer.status == 200, answer.text
    with zipfile.ZipFile(io.BytesIO(answer.body)) as download:
        return {name: download.read(name) for name in download.namelist()}


@pytest.mark.parametrize(
    ("sample", "expected"),
    [
        ("command-com/work", "child shell ok"),
        ("config-beside-program/work", "config saved"),
        ("floppy-label/label.img", "A[RBDISK 1]"),
    ],
)
async def test_an_input_from_the_field_prints_its_right_result(eaas, site, sample, expected):
    session = await site.play(ingest(eaas, shared(f"samples/field/{sample}")))
    assert "Illegal" not in await prints(session, expected)


async def test_an_installer_from_the_field_gets_its_four_floppies(eaas, site):
    disks = sorted(shared("samples/field/floppy-swap-dosbox").glob("*.img"))
    session = await site.play(ingest(eaas, *disks))
    for medium in 1, 2, 3:
        await prints(session, f"Insert disk {medium + 1}")
        await insert(session, medium)
        await session.press("Space")
    await prints(session, "INSTALLED")


async def test_floppies_of_any_size_keep_their_labels_and_their_changes(eaas, site, tmp_path):
    label = assemble(ROOT / "tests/guests/dos_label.asm", tmp_path / "label.com")
    turn = ("pause", "C:\\LABEL", "echo.", "type A:\\PART.TXT", "echo seen>A:\\SEEN.TXT")
    first = {
        "LABEL.COM": label,
        "TURNS.BAT": script("LABEL", "echo.", *turn * 3, "del A:\\PART.TXT", "echo done"),
        "START.BAT": script("copy A:\\*.* C:\\ >NUL", "C:", "TURNS"),
    }
    disks = [
        floppy_of(tmp_path / "disk1.img", first, "A LONG NAME", 360),
        floppy_of(tmp_path / "disk2.img", {"PART.TXT": b"part two\r\n"}, "DISK2"),
        floppy_of(tmp_path / "disk3.img", {"PART.TXT": b"part three\r\n"}, "", 720),
    ]
    work = ingest(eaas, *disks)
    eaas.json("describe", work, "program=START.BAT")
    session = await site.play(work)
    await prints(session, "A LONG N.AME|A LONG NAME|N|720\nPress any key")
    for medium, expected in (
        (1, "DISK2|DISK2      |Y|2880\npart two\nPress any key"),
        (2, "\n||N|1440\npart three\nPress any key"),
        (1, "part two\ndone"),
    ):
        await insert(session, medium)
        await session.press("Space")
        await prints(session, expected)
    files = await changed_files(session)
    assert files["disk2.img/SEEN.TXT"] == files["disk3.img/SEEN.TXT"] == b"seen\r\n"
    assert not any(name.startswith("disk1") for name in files)


async def test_loose_files_run_from_a_copy_of_which_only_changes_are_kept(
    eaas, site, token, tmp_path
):
    lines = (
        "C:\\COMMAND.COM /C echo child shell ok",
        "echo again>>SAVES\\SCORE",
        "type SAVES\\SCORE",
    )
    files = {"START.BAT": script("@echo off", *lines, "cd", "echo done"), "Read me.txt": b"private"}
    (write_folder(tmp_path / "work", files, 1995) / "saves").mkdir()
    work = ingest(eaas, tmp_path / "work")
    session = await site.play(work, token)
    await prints(session, "child shell ok\nagain\nC:\\\ndone")
    assert await changed_files(session) == {"Hard disk 1/SAVES/SCORE": b"again\r\n"}
    assert (await site.call("POST", f"sessions/{session.id}/keep", token)).status == 204
    await session.call("DELETE")
    await prints(await site.play(work, token, changes=True), "again\nagain\n")
    eaas.json("configure", work, "writable_copy=No")
    await prints(await site.play(work), "SCORE not found.\nD:\\\ndone")


async def test_a_cd_is_copied_on_request_under_the_names_that_dos_sees(eaas, site, tmp_path):
    lines = ("@echo off", "echo saved>WORK.CFG", "type WORK.CFG", "type A_LONG_N.TXT", "echo done")
    files = {"The piece/start.bat": script(*lines), "The piece/a long name.txt": b"found\r\n"}
    work = ingest(eaas, disc_of(tmp_path / "disc.iso", files))
    eaas.json("configure", work, "writable_copy=yes")
    await prints(await site.play(work), "saved\nfound\ndone")


async def test_a_work_is_installed_in_a_draft_and_starts_from_c(eaas, installation, site, tmp_path):
    files = {
        "SETUP.BAT": script("echo Choose a sound card"),
        "INSTALL.BAT": script("md C:\\PIECE", "copy PIECE.BA_ C:\\PIECE\\PIECE.BAT"),
        "PIECE.BA_": script("@echo off", "cd", "if exist D:\\INSTALL.BAT echo with its disc"),
    }
    work = ingest(eaas, disc_of(tmp_path / "disc.iso", files))
    offers = await offers_for(installation, work)
    assert [plan.program for plan in offers.own] == ["INSTALL.BAT", "SETUP.BAT"]
    assert "give a new id" in eaas.fails("drafts", "begin", "dos", work)
    draft = eaas.json("drafts", "begin", "dos", work, "--work", work, "--as", "own")["id"]
    ran = eaas("drafts", "run", draft)
    assert ran.returncode == 0, ran.stderr
    eaas.json("drafts", "save", draft)
    assert (await offers_for(installation, work)).programs == ["C:/PIECE/PIECE.BAT"]
    await prints(await site.play(work), "C:\\PIECE\nwith its disc")

    eaas.json("describe", work, "program=C:/PIECE/OTHER.EXE")
    refused = await site.call("POST", "sessions", body={"artifact": work})
    assert "C:/PIECE/OTHER.EXE, is not installed" in refused.text
