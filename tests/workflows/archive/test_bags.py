import hashlib
import io
import shutil
import tracemalloc
import unicodedata
import zipfile
from urllib.parse import unquote

import bagit
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from eaas.base.errors import BadInput, Conflict, Unavailable
from eaas.base.progress import unwatched
from eaas.metadata.bag.members import Member
from eaas.metadata.bag.reading import Bag, open_bag
from eaas.metadata.bag.writing import BagFile, bag_of, write_folder, zip_chunks
from eaas.metadata.inventory import safe_name
from eaas.workflows.archive.export import export_artifact
from eaas.workflows.archive.export.formats import bag_files, package
from eaas.workflows.archive.export.output import save_bag


def read_all(path):
    with open_bag(path) as bag:
        return {name: bag.read(name, 1 << 20) for name in bag.sizes if name.startswith("data/")}


@pytest.fixture
def small(tmp_path):
    save_bag(bag_of([BagFile.of("é.txt", b"one")], {}), tmp_path / "bag", unwatched())
    return tmp_path / "bag"


async def test_a_bag_is_valid_and_whole_or_absent(installation, work, tmp_path):
    export = await export_artifact(installation, work)
    files = bag_files(installation, package(export))
    (out := tmp_path / "out").mkdir()
    save_bag(files, out / "bag", unwatched())
    save_bag(files, out / "packed.ZIP", unwatched())
    zipfile.ZipFile(out / "packed.ZIP").extractall(out)
    for name in ("bag", "packed"):
        bagit.Bag(str(out / name)).validate()
    data = out / "bag/data"
    assert (data / "attachments/100_ read_ me_.txt").read_text() == "Imaged twice."
    for file in etree.parse(data / "mets.xml").iter("{*}file"):
        content = (data / unquote(file[0].get("{http://www.w3.org/1999/xlink}href"))).read_bytes()
        assert hashlib.sha256(content).hexdigest() == file.get("CHECKSUM")
    with pytest.raises(Conflict, match="there already"):
        save_bag(files, out / "bag", unwatched())

    stored = installation.store.path(export.artifact.media[0].sha256)
    stored.chmod(0o644)
    stored.write_bytes(b"?" + stored.read_bytes()[1:])
    before = {path: path.stat().st_mtime_ns for path in out.iterdir()}
    for target in ("new", "new.zip", "packed.ZIP"):
        with pytest.raises(Unavailable, match="damaged"):
            save_bag(files, out / target, unwatched())
    assert {path: path.stat().st_mtime_ns for path in out.iterdir()} == before
    stored.unlink()
    with pytest.raises(Unavailable, match=r"probe\.iso: missing"):
        bag_files(installation, package(export))


def test_a_large_file_is_packed_as_zip64_in_flat_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(zipfile, "ZIP64_LIMIT", 1 << 20)
    (disc := tmp_path / "disc").write_bytes(content := bytes(40 << 20))
    files = bag_of([BagFile("disc", len(content), hashlib.sha256(content).hexdigest(), disc)], {})
    tracemalloc.start()
    with (tmp_path / "bag.zip").open("wb") as output:
        output.writelines(zip_chunks(files, "bag", unwatched()))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 << 20
    with zipfile.ZipFile(tmp_path / "bag.zip") as archive:
        assert archive.getinfo("bag/data/disc").extract_version == zipfile.ZIP64_VERSION
        assert archive.testzip() is None


@settings(max_examples=40)
@given(st.text(max_size=300))
def test_any_name_and_title_give_a_valid_bag(tmp_path_factory, text):
    folder = tmp_path_factory.mktemp("bag")
    files = bag_of([BagFile.of(safe_name(text), b"x")], {"External-Description": text})
    write_folder(files, folder, unwatched())
    bagit.Bag(str(folder)).validate()
    assert list(read_all(folder).values()) == [b"x"]


@given(st.binary(max_size=60) | st.text("0a *%/.\n", max_size=20).map(str.encode))
def test_any_manifest_is_read_or_refused(tmp_path_factory, manifest):
    (path := tmp_path_factory.getbasetemp() / "manifest").write_bytes(manifest)
    declared = b"BagIt-Version: 1.0\nTag-File-Character-Encoding: UTF-8\n"
    members = {
        "bagit.txt": Member(len(declared), lambda: io.BytesIO(declared)),
        "manifest-md5.txt": Member(len(manifest), lambda: path.open("rb")),
    }
    try:
        assert Bag(path, members).sizes.keys() == members.keys()
    except BadInput as error:
        assert str(path) in str(error)


def test_a_bag_that_others_repacked_is_read(small, tmp_path):
    payload = shutil.copytree(small / "data", tmp_path / "again")
    bagit.make_bag(str(payload), checksums=["md5", "sha512"])
    (payload / "data/é.txt").rename(payload / unicodedata.normalize("NFD", "data/é.txt"))
    (payload / "data/.DS_Store").write_bytes(b"litter")
    shutil.make_archive(payload, "zip", payload)
    assert read_all(payload) == read_all(tmp_path / "again.zip") == {"data/é.txt": b"one"}


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda bag: (bag / "data/é.txt").write_text("two"), "does not match its checksum"),
        (lambda bag: (bag / "data/é.txt").unlink(), "but not in the bag"),
        (lambda bag: (bag / "data/more").touch(), "is in no manifest"),
        (lambda bag: (bag / "bagit.txt").unlink(), "no bagit.txt"),
        (lambda bag: (bag / "data/link").symlink_to(bag / "bagit.txt"), "is a link"),
        (lambda bag: (bag / "manifest-md5.txt").write_text("00  ../bag/bagit.txt"), "not in the"),
    ],
)
def test_a_spoilt_bag_is_refused(small, spoil, cause):
    spoil(small)
    with pytest.raises(BadInput, match=cause):
        read_all(small)


def test_a_spoilt_zip_is_refused(small, tmp_path):
    shutil.make_archive(small, "zip", small)
    (cut := tmp_path / "cut.zip").write_bytes((tmp_path / "bag.zip").read_bytes()[:-30])
    with pytest.raises(BadInput, match=r"cut\.zip: cannot be read"):
        read_all(cut)
    with zipfile.ZipFile(tmp_path / "bag.zip", "a") as archive:
        archive.writestr("data/../../out", "x")
    with pytest.raises(BadInput, match="leads out of the bag"):
        read_all(tmp_path / "bag.zip")
