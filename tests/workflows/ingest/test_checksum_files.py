import hashlib
import shutil
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from eaas.base.errors import BadInput
from eaas.base.progress import unwatched
from eaas.media.arrangement import without_companions
from eaas.media.containers.checksum_files import Checked, Verified, check, parse
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.grouping import divide
from eaas.workflows.ingest.intake import ingest
from tests.guests import data_disc

MD5, SHA256 = hashlib.md5(b"disc").hexdigest(), hashlib.sha256(b"disc").hexdigest()


@pytest.mark.parametrize(
    ("name", "text", "encoding"),
    [
        ("Été 1.md5", f"{MD5}  Été 1.iso\n", "utf-8"),
        ("Été 1.iso.MD5", MD5.upper(), "utf-8-sig"),
        ("Été 1.iso.md5", f"{MD5} *before it was renamed.iso", "utf-8"),
        (
            "Été 1.iso.md5.txt",
            f"MD5 hash of x:\r\n{bytes.fromhex(MD5).hex(' ')}\r\nDone.",
            "utf-16",
        ),
        ("MD5SUMS", f"# mine\r\n\r\n{MD5} *D:\\rips\\ÉTÉ 1.ISO\r\n{MD5}  other.iso", "cp1252"),
        ("checksums.txt", f"MD5 (Été 1.iso) = {MD5}\r", "mac_roman"),
        ("Été 1.sha256", f"SHA2-256(./Été 1.iso)= {SHA256}", "utf-8"),
        ("all.sha256", f"Algorithm Hash Path\nSHA256   {SHA256}   C:\\Été 1.iso  ", "utf-16"),
        ("sha256sum.txt", f"Été 1.iso\t{SHA256}", "utf-8"),
        ("set.SFV", f"; by hand\r\nÉté 1.iso {zlib.crc32(b'disc'):08X}\r\n", "cp850"),
    ],
)
def test_a_checksum_file_as_tools_write_it(tmp_path, name, text, encoding):
    (disc := tmp_path / "Été 1.iso").write_bytes(b"disc")
    (tmp_path / name).write_bytes(text.encode(encoding))
    assert check([disc], [], unwatched) == Checked([Verified(name, 1)])
    disc.write_bytes(b"disk")
    with pytest.raises(BadInput, match=r"Été 1\.iso: does not match its checksum"):
        check([disc], [], unwatched)


def test_what_is_not_about_the_disc_does_not_stop_it(tmp_path):
    (disc := tmp_path / "a.iso").write_bytes(b"disc")
    for name, text in {"b.iso": "", "b.md5": "0" * 32, "gone.md5": "0" * 32, "x.sfv": "?"}.items():
        (tmp_path / name).write_text(text)
    assert check([disc], [], unwatched) == Checked()
    (notes := tmp_path / "notes.txt").write_text("edited")
    (listed := tmp_path / "a.md5").write_text(f"{MD5}  notes.txt\n{MD5}  cd2.iso")
    changed, absent, unreadable = check(
        [disc], [notes, listed, tmp_path / "x.sfv"], unwatched
    ).warnings
    assert changed.startswith("notes.txt: does not match")
    assert absent == "a.md5 lists files that are not here: cd2.iso"
    assert unreadable == "x.sfv: not checked: it holds no checksum that can be read"


@given(st.lists(st.sampled_from([MD5, "MD5", " ", "(", ")", "=", "*", "\n", "\\", "a", "\0"])))
def test_any_text_gives_only_whole_checksums(pieces):
    for entry in parse("".join(pieces)):
        assert entry.value in "".join(pieces).lower()
        assert entry.algorithm in hashlib.algorithms_guaranteed


async def test_a_disc_that_differs_is_refused_however_it_comes(installation, tmp_path):
    (folder := tmp_path / "work").mkdir()
    disc, other = data_disc(folder / "a.iso", "A"), data_disc(folder / "b.iso", "B")
    (listed := folder / "a.iso.md5").write_text(f"{MD5}  a.iso")
    archive = type(folder)(shutil.make_archive(tmp_path / "packed", "zip", folder))
    for path in (disc, folder, archive):
        with pytest.raises(BadInput, match=r"a\.iso: does not match its checksum"):
            await ingest(installation, [path], Description(), agent="Anna")
    assert without_companions([disc, listed]) == [disc]
    (shared := folder / "SHA1SUMS").touch()
    parts = divide([disc, other, listed, shared], "auto").parts
    assert [set(part.papers) for part in parts] == [{listed, shared}, {shared}]
    listed.write_text(hashlib.md5(disc.read_bytes()).hexdigest())
    assert (await ingest(installation, [disc], Description(), agent="Anna")).warnings == []
