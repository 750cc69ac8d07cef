import hashlib
import os
import shutil

import bagit
import pytest

from eaas.base.errors import BadInput
from eaas.base.progress import unwatched
from eaas.workflows.app.uploads import Uploads
from eaas.workflows.archive.export import export_artifact
from eaas.workflows.artifacts.files import all_files
from eaas.workflows.artifacts.records import Description
from eaas.workflows.ingest.bags import unbag
from eaas.workflows.ingest.grouping import divide
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.ingest.scan.folders import Choices
from eaas.workflows.ingest.scan.run import scan
from tests.guests import data_disc
from tests.support.discs import win32_program, write_folder

DONOR = {"Contact-Name": "Edna Janssen", "Contact-Phone": "555 0100"}


def bag(folder, files=None, discs=(), checksums=("sha224",)):
    folder.mkdir(parents=True)
    write_folder(folder, files or {})
    for name in discs:
        data_disc(folder / f"{name}.iso", name.upper())
    bagit.make_bag(str(folder), dict(DONOR), checksums=list(checksums))
    return folder


def spoil(path):
    data = path.read_bytes()
    path.write_bytes(data[:-1] + bytes([data[-1] ^ 1]))


def packed(folder, format="zip"):
    return type(folder)(shutil.make_archive(folder, format, folder.parent, folder.name))


def rewrite(folder, name, change):
    """As the tool that made the bag might have written it."""
    for manifest in folder.glob("tagmanifest-*"):
        manifest.unlink()
    (folder / name).write_bytes(change((folder / name).read_bytes()))


@pytest.fixture
def payload_of(tmp_path):
    def read(*paths):
        (workspace := tmp_path / "workspace").mkdir(exist_ok=True)
        (copy,) = unbag(paths, workspace, unwatched).paths
        return {str(p.relative_to(copy)): p.read_bytes() for p in copy.rglob("*") if p.is_file()}

    return read


@pytest.fixture
def small(tmp_path):
    return bag(tmp_path / "small", {"é 1%.txt": b"one", "b/c": b"two"}, checksums=["md5", "sha1"])


async def take(installation, *paths):
    return await ingest(installation, paths, Description(), agent="Anna")


async def test_the_payload_is_the_work_and_the_tags_are_attachments(installation, tmp_path):
    folder = bag(tmp_path / "Maze", discs=["disc"])
    (folder / "description.txt").write_text("Edna's letter")
    artifact = (await take(installation, packed(folder))).artifact
    assert (artifact.title, artifact.description) == ("Maze", "")
    assert [original.name for original in artifact.media[0].originals] == ["disc.iso"]
    assert {"bag/bag-info.txt", "bag/description.txt"} < {a.name for a in artifact.attachments}
    events = (await export_artifact(installation, artifact.id)).events
    (validation,) = [event.detail for event in events if event.type == "validation"]
    assert validation == {
        "outcome": "success",
        "against": "Maze.zip: manifest-sha224.txt",
        "files": 1,
    }
    ways = [[folder], [folder / "data"], [folder / "data/disc.iso"], list(folder.iterdir())]
    for paths in ways:
        again = await take(installation, *paths)
        assert (again.artifact.id, again.artifact.description) == (artifact.id, "")
    spoil(folder / "data/disc.iso")
    for paths in (*ways, [packed(folder)], [packed(folder, "gztar")]):
        with pytest.raises(BadInput, match=r"not a valid bag: data/disc\.iso does not match"):
            await take(installation, *paths)


async def test_no_tag_goes_onto_a_mastered_disc(installation, tmp_path):
    folder = bag(tmp_path / "accession/work", {"START.EXE": win32_program()})
    os.utime(folder / "data/START.EXE", (850_000_000, 850_000_000))
    artifact = (await take(installation, folder.parent)).artifact
    assert [file.path for file in await all_files(installation, artifact.id)] == ["START.EXE"]
    assert artifact.year == 1996


async def test_a_fault_in_the_payload_is_told_by_its_own_path(installation, tmp_path):
    folder = bag(
        tmp_path / "work", {"a.cue": b'FILE "gone.bin" BINARY\nTRACK 01 AUDIO\nINDEX 01 0:0:0'}
    )
    with pytest.raises(BadInput) as refusal:
        await take(installation, folder)
    assert str(refusal.value).startswith(f"{folder}/data/a.cue: it names “gone.bin”")


@pytest.mark.parametrize(
    "algorithm", sorted(set(bagit.CHECKSUM_ALGOS) - {"shake_128", "shake_256"})
)
def test_every_algorithm_of_the_library_is_checked(payload_of, tmp_path, algorithm):
    folder = bag(tmp_path / "work", {"a": b"one"}, checksums=[algorithm])
    assert payload_of(folder) == {"a": b"one"}
    spoil(folder / "data/a")
    with pytest.raises(BadInput, match="data/a does not match"):
        payload_of(folder)


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "ISO-8859-1"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_tags_in_their_declared_encoding(payload_of, small, encoding, end):
    rewrite(small, "bagit.txt", lambda text: text.replace(b"UTF-8", encoding.encode()))
    for name in ("manifest-md5.txt", "manifest-sha1.txt", "bag-info.txt"):
        rewrite(small, name, lambda text: text.decode().replace("\n", end).encode(encoding))
    rewrite(small, "manifest-md5.txt", lambda t: t.replace(b"1%", b"1%25"))
    assert payload_of(small) == {"é 1%.txt": b"one", "b/c": b"two"}


def test_bags_in_a_bag_are_validated_too(payload_of, small, tmp_path):
    inner = packed(small).read_bytes()
    outer = bag(tmp_path / "outer", {"inner.zip": inner, "list": b"x"})
    assert payload_of(packed(outer, "tar")).keys() == {"inner/é 1%.txt", "inner/b/c", "list"}


def first_line(text):
    return text.splitlines(keepends=True)[0]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda b: [spoil(b / "data/b/c"), spoil(b / "data/é 1%.txt")], "1%.txt does.*b/c does"),
        (lambda b: spoil(b / "bag-info.txt"), "bag-info.txt does not match"),
        (lambda b: (b / "data/b/c").unlink(), "data/b/c is in a manifest, but not in the bag"),
        (lambda b: (b / "data/new").touch(), "data/new is in no manifest"),
        (lambda b: (b / "bagit.txt").unlink(), "no bagit.txt"),
        (lambda b: rewrite(b, "bagit.txt", first_line), "no Tag-File-Character-Encoding"),
        (lambda b: rewrite(b, "bagit.txt", lambda t: t.replace(b"UTF-8", b"hex")), "unknown enc"),
        (lambda b: rewrite(b, "bagit.txt", lambda t: b""), "no BagIt-Version"),
        (lambda b: rewrite(b, "bag-info.txt", lambda t: b"Payload-Oxum: 7.2"), "payload's is 6.2"),
        (lambda b: [path.unlink() for path in b.glob("*manifest*")], "no manifest in a known"),
        (
            lambda b: [(b / "data/b/c").unlink(), (b / "fetch.txt").write_text("url 3 data/b/c")],
            "data/b/c is only named in fetch.txt",
        ),
        (
            lambda b: (b / "manifest-sha256.txt").write_text(
                f"{hashlib.sha256().hexdigest()} bagit.txt"
            ),
            "bagit.txt does not belong in manifest-sha256.txt",
        ),
    ],
)
def test_a_damaged_bag_is_refused_by_file(payload_of, small, damage, cause):
    damage(small)
    with pytest.raises(BadInput, match=cause):
        payload_of(small)
    with pytest.raises(BadInput, match=r"small\.zip: not a valid bag"):
        payload_of(packed(small))


def test_from_version_1_every_manifest_lists_every_file(payload_of, small):
    rewrite(small, "manifest-md5.txt", first_line)
    rewrite(small, "bagit.txt", lambda text: text.replace(b"1.0", b"0.97"))
    assert len(payload_of(small)) == 2
    rewrite(small, "bagit.txt", lambda text: text.replace(b"0.97", b"1.0"))
    with pytest.raises(BadInput, match=r"is not in manifest-md5\.txt"):
        payload_of(small)


def test_an_upload_never_divides_a_bag(tmp_path):
    two = bag(tmp_path / "box/shelf/two", discs=["a", "b"])
    zipped = packed(bag(tmp_path / "texts", {"a.txt": b"a"})).rename(tmp_path / "box/texts.zip")
    for grouping in ("auto", "collection"):
        assert [p.paths for p in divide([tmp_path / "box"], grouping).parts] == [[zipped], [two]]
    for grouping in ("auto", "collection", "one"):
        for dropped in ([two], sorted(two.iterdir())):
            assert [part.paths for part in divide(dropped, grouping).parts] == [[two]]


def test_the_top_of_an_upload_is_named_without_the_servers_path(tmp_path):
    uploads = Uploads(tmp_path, "Anna")
    top = uploads._root / "0123/files"
    assert uploads.without_folder(f"{top}: bad: {top}/data/a") == "The upload: bad: data/a"


async def test_a_scan_validates_bags_and_leaves_them_valid(installation, tmp_path):
    root = tmp_path / "collection"
    one, several = bag(root / "one", discs=["a"]), bag(root / "several", discs=["b", "c"])
    spoil(bag(root / "bad", {"notes.txt": b"n"}, discs=["d", "e"]) / "data/notes.txt")
    report = await scan(installation, root, Choices(sidecars=root), agent="Anna", ingest=True)
    assert sorted(disc.title for disc in report.ingested) == ["b", "c", "one"]
    assert ["data/notes.txt does not" in t.cause for t in report.not_ingested] == [True, True]
    for folder in (one, several):
        bagit.Bag(str(folder)).validate()
    (disc,) = (await scan(installation, one, agent="Anna", ingest=True)).ingested
    assert (disc.title, disc.already_held) == ("one", True)
