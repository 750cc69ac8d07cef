import contextlib
import io
import shutil
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from eaas.base.errors import Conflict
from eaas.media.filesystems import open_image
from eaas.media.mastering.forks import read_apple_double
from eaas.workflows.playback.file_transfer import comparison
from eaas.workflows.playback.file_transfer.comparison import Disk, compare
from eaas.workflows.playback.file_transfer.names import uploaded_name
from eaas.workflows.playback.file_transfer.zip_stream import NOTE, zip_changes
from tests.media.filesystems.images import fat, mac_binary, run

SYSTEM = {"WIN/KERNEL.EXE": b"licensed", "WIN/WIN.INI": b"colour=1", "WIN/OLD.DLL": b"moved"}


def exported(**disks):
    with contextlib.ExitStack() as stack:

        def read(path):
            return path and stack.enter_context(open_image(path))

        opened = [Disk(name, *map(read, pair), name == "System") for name, pair in disks.items()]
        archive = zipfile.ZipFile(io.BytesIO(b"".join(zip_changes(compare(opened)))))
    return {name: archive.read(name) for name in archive.namelist()}


@pytest.fixture
def system(tmp_path):
    first = fat(tmp_path, files=SYSTEM)
    now = shutil.copy(first, tmp_path / "now.img")
    for name, content in {"WIN/WIN.INI": b"colour=2", "Mein Stück.txt": b"new", "E": b""}.items():
        run("mcopy", "-o", "-i", now, "-", f"::{name}", input=content)
    run("mren", "-i", now, "::WIN/OLD.DLL", "::NEW.DLL")
    return first, now


def test_only_new_and_changed_files_come_out_and_no_copy_of_the_system(system, tmp_path):
    (tmp_path / "other").mkdir()
    floppy = fat(tmp_path / "other", files={"COPY.EXE": b"licensed", "MINE.TXT": b"mine"})
    assert exported(System=system, Floppy=(None, floppy)) == {
        "System/E": b"",
        "System/Mein Stück.txt": b"new",
        "System/WIN/WIN.INI": b"colour=2",
        "Floppy/MINE.TXT": b"mine",
    }


def test_a_disk_that_cannot_be_read_is_named(system, tmp_path):
    ntfs = tmp_path / "ntfs.img"
    ntfs.write_bytes(b"\xeb\x52\x90NTFS    \x00\x02\x08".ljust(2**20, b"\0"))
    note = exported(System=system, Second=(None, ntfs))[NOTE].decode("utf-8-sig")
    assert note.startswith("Second: its files cannot be read")
    assert "NTFS" in note


def test_too_much_is_refused(system, monkeypatch):
    monkeypatch.setattr(comparison, "MOST_BYTES", 10)
    with pytest.raises(Conflict, match="10 bytes"):
        exported(System=system)


def test_mac_files_keep_their_forks_under_safe_names(tmp_path):
    image, home = tmp_path / "mac.img", {"HOME": str(tmp_path)}
    image.write_bytes(bytes(800 * 1024))
    run("hformat", image, env=home)
    for name in (b"a/b", b"a?b", b"..", b"CON"):
        (tmp_path / "file.bin").write_bytes(mac_binary(name, name, b"fork of " + name))
        run("hcopy", "-m", tmp_path / "file.bin", ":", env=home)
    files = exported(Mac=(None, image))
    plain = {name: content for name, content in files.items() if name.startswith("Mac/")}
    assert plain == {"Mac/a_b": b"a/b", "Mac/a_b (2)": b"a?b", "Mac/__": b"..", "Mac/_CON": b"CON"}
    (tmp_path / "double").write_bytes(files["__MACOSX/Mac/._a_b"])
    info, fork = read_apple_double(tmp_path / "double"), io.BytesIO()
    info.resource.copy_to(fork)
    assert (info.finder[:8], fork.getvalue()) == (b"APPLMD93", b"fork of a/b")


@given(st.text(st.sampled_from("./\\: a\0\n語\udcff") | st.characters(), max_size=300))
def test_an_uploaded_name_is_only_a_name(text):
    name = uploaded_name(text)
    assert name not in ("", ".", "..")
    assert not set(name) & set("/\\:\0\n")
    assert len(name.encode()) < 256
