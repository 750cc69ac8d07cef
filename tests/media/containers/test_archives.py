import gzip
import io
import lzma
import tarfile
import zipfile

import pytest

from eaas.media.containers import archives, recognise, workspace
from eaas.media.wrappers import needs_unar
from tests.media.containers import rips


def zipped(files, method=zipfile.ZIP_DEFLATED):
    with io.BytesIO() as file:
        with zipfile.ZipFile(file, "w", method) as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        return file.getvalue()


def test_a_set_of_discs_comes_in_natural_order(shelf, iso):
    files = {
        "set/disc 10.iso": iso,
        "set/disc 2.cue": rips.cue("DISC 2.BIN"),
        "set/disc 2.bin": rips.sectors(iso),
        "set/disc 3.img": rips.fat_floppy(),
        "set/disc 4.dmg": rips.dmg(iso, "zlib"),
        "set/cover.jpg": b"\xff\xd8",
        "__MACOSX/set/._disc 2.cue": b"\0\5\x16\7",
    }
    path = shelf.put("set.dat", zipped(files))
    media = shelf.all(path)
    assert recognise(path) == "zip"
    assert [(medium.name, medium.container, medium.originals) for medium in media] == [
        ("disc 2.cue", "zip+bin/cue", [path]),
        ("disc 3.img", "zip+floppy", [path]),
        ("disc 4.dmg", "zip+dmg", [path]),
        ("disc 10.iso", "zip+iso", [path]),
    ]
    assert [medium.image.read_bytes() for medium in media] == [iso, rips.fat_floppy(), iso, iso]
    assert media[0].warnings == ["The ZIP also holds files that are part of no disc: cover.jpg."]
    assert len([file for file in shelf.workspace.rglob("*") if file.is_file()]) == 4


@pytest.mark.parametrize(("kind", "compress"), [("gzip", gzip.compress), ("xz", lzma.compress)])
def test_streams(shelf, iso, kind, compress):
    boot = (bytes(510) + b"\x55\xaa").ljust(368_640, b"\0")
    nero = rips.nrg([[(0, 2048, 0, 150, iso)]], 2, True)
    for inner, content, image in (("iso", iso, iso), ("floppy", boot, boot), ("nrg", nero, iso)):
        path = shelf.put("a", compress(content))
        medium = shelf.one(path)
        assert (recognise(path), medium.container) == (kind, f"{kind}+{inner}")
        assert medium.image.read_bytes() == image
    assert "cut short" in shelf.refusal(shelf.put("b", compress(iso)[:-20]))


def test_archives_of_loose_files_are_not_images(shelf, iso):
    with io.BytesIO() as file:
        with tarfile.open(fileobj=file, mode="w:gz") as tar:
            tar.add(shelf.put("a.iso", iso), "a.iso")
        tarball = file.getvalue()
    loose = {f"{n}.txt": "text" * 5000 for n in range(30)}
    with_floppy = loose | {"boot.img": rips.fat_floppy(size=368_640)}
    for content in (zipped(loose), zipped(with_floppy), tarball):
        path = shelf.put("a", content)
        assert recognise(path) is None
        assert needs_unar(path)


@pytest.mark.parametrize("name", ["../a.iso", "{}/a.iso", "b\\..\\..\\a.iso", "C:/a.iso"])
def test_names_that_climb_out(shelf, iso, tmp_path, name):
    assert "climbs out" in shelf.refusal(shelf.put("a.zip", zipped({name.format(tmp_path): iso})))
    assert not list(tmp_path.rglob("a.iso"))


def test_mistakes_inside_are_told_by_the_names_inside(shelf, iso):
    path = shelf.put("a.zip", zipped({"cd/a.cue": rips.cue("b.bin")}))
    assert shelf.refusal(path).startswith(f"{path}: cd/a.cue: it names “b.bin”")
    assert "Deflate" in shelf.refusal(shelf.put("b.zip", zipped({"a.iso": iso}, zipfile.ZIP_BZIP2)))
    assert "cut short" in shelf.refusal(shelf.put("c.zip", zipped({"a.iso": iso})[:-30]))


def test_a_zip_bomb_is_refused_by_its_declared_size(shelf, iso):
    content = bytearray(zipped({"a.iso": iso}))
    size = content.rindex(b"PK\1\2") + 24
    content[size : size + 4] = (4 * 10**9).to_bytes(4, "little")
    assert "expands to more than 1 GB" in shelf.refusal(shelf.put("a.zip", content))


def test_a_gzip_bomb_is_stopped_at_the_limit(shelf, iso, monkeypatch):
    monkeypatch.setattr(workspace, "ANY_RATIO_UP_TO", 10**7)
    path = shelf.put("a.gz", gzip.compress(iso) + gzip.compress(bytes(10**6)) * 50)
    assert "expands to more than 10 MB" in shelf.refusal(path)


def test_too_many_members(shelf):
    files = dict.fromkeys(map(str, range(archives.MAX_MEMBERS + 1)), "")
    assert "10,000 files" in shelf.refusal(shelf.put("a.zip", zipped(files, zipfile.ZIP_STORED)))
