"""Archives, single files and resource forks, from what is handed in to the disc."""

import bz2
import gzip
import zipfile

import machfs
import pycdlib
import pytest

from eaas.base.errors import BadInput
from eaas.base.progress import unwatched
from eaas.base.sandbox import Sandbox, sandbox_problem
from eaas.media import unwrapping
from eaas.media.arrangement import arrange, find_artifacts
from eaas.media.containers import unar, workspace
from eaas.media.examination import unpack_all
from tests.media.containers import rips
from tests.support import shared
from tests.support.discs import dos_program, write_folder
from tests.support.wrappers import (
    FINDER,
    apple_double,
    application_fork,
    mac_binary,
    rar,
    stuffit,
    tarred,
    zipped,
)

FORK = application_fork()
GAME = {"GO.EXE": dos_program()}


@pytest.fixture(scope="module")
def iso(tmp_path_factory):
    return rips.master(tmp_path_factory.mktemp("files"))


@pytest.fixture
def take(tmp_path):
    """The media of a folder with these files, or of a path."""

    def take(given, names=None):
        path = write_folder(tmp_path / "gift", given) if isinstance(given, dict) else given
        sandbox = Sandbox(sandbox_problem() is None)
        sources = unpack_all(arrange([path]), tmp_path / "room", sandbox, unwatched, names)
        return [source.medium for source in sources]

    return take


def listing(medium):
    disc = pycdlib.PyCdlib()
    with medium.image.open("rb") as file:
        disc.open_fp(file)
        walked = disc.walk(joliet_path="/")
        return sorted(f"{top}/{name}".lstrip("/") for top, _, names in walked for name in names)


def mac_files(medium):
    volume = machfs.Volume()
    volume.read(medium.image.read_bytes())
    return {
        "/".join(path): (f.type, f.rsrc) for path, f in volume.iter_paths() if hasattr(f, "rsrc")
    }


@pytest.mark.parametrize(
    ("suffix", "container"),
    [("hqx", "binhex"), ("tar.gz", "gzip+tar"), ("bin", "macbinary"), ("7z", "7z")],
)
def test_the_field_images_are_unwrapped(take, suffix, container):
    path = shared(f"samples/field/wrapped-images/disc.iso.{suffix}")
    (medium,) = take(path)
    assert (medium.container, medium.originals) == (f"{container}+iso", [path])
    image = medium.image.read_bytes()
    assert (image[0x8028:0x802D], b"HELLO.TXT" in image) == (b"WRAP ", True)
    assert arrange([path]).title == "disc"


@pytest.mark.parametrize(
    ("container", "wrap"),
    [
        ("rar", lambda iso: rar("a.iso", iso)),
        ("bzip2", bz2.compress),
        ("zip", lambda iso: zipped({"a.iso": iso}, zipfile.ZIP_BZIP2)),
        ("macbinary+stuffit", lambda iso: mac_binary("a.sit", stuffit("a.toast", iso, FORK))),
        ("tar+zip", lambda iso: tarred({"x/a.zip": zipped({"a.iso": iso}), "read.txt": b"r"})),
    ],
)
def test_an_image_is_the_same_in_any_wrapping(take, tmp_path, iso, container, wrap):
    (medium,) = take({"gift.dat": wrap(iso)})
    assert (medium.container, medium.image.read_bytes()) == (f"{container}+iso", iso)
    assert [path for path in (tmp_path / "room").rglob("*") if path.is_file()] == [medium.image]


def test_a_set_of_images_that_are_wrapped_one_by_one(take, iso):
    sheet = {"cd2.cue": rips.cue("cd2.bin").encode(), "cd2.rar": rar("cd2.bin", rips.sectors(iso))}
    media = take({"set.tar": tarred({"cd10.iso": iso, **sheet})})
    assert [medium.name for medium in media] == ["cd2.cue", "cd10.iso"]


def test_beside_an_image_only_an_archive_of_its_set_is_a_medium(tmp_path, iso):
    files = {"a cd1.zip": zipped({"a.iso": iso}), "a cd2.rar": rar("b.iso", iso)}
    found = arrange([write_folder(tmp_path / "a", files | {"letters.zip": zipped({"a": b"a"})})])
    assert [path.name for path in found.media] == list(files)
    assert list(found.attachments) == ["letters.zip"]


def test_loose_files_are_mastered_and_their_own_archives_stay_shut(take):
    files = {"Game/GO.EXE": dos_program(), "Game/DATA/L.ZIP": zipped({"1": b"1"})}
    (medium,) = take({"a.zip": zipped(files), "cover.jpg": b"\xff\xd8"})
    assert (medium.container, listing(medium)) == ("zip+folder", ["DATA/L.ZIP", "GO.EXE"])


@pytest.mark.parametrize("name", ["index.html", "GO.EXE"])
def test_an_archive_among_a_works_files_is_one_of_them(take, name):
    (medium,) = take({name: dos_program(), "more.zip": zipped(GAME)})
    assert listing(medium) == [name, "more.zip"]


@pytest.mark.parametrize(
    ("encoding", "name"), [("cp866", "Мир"), ("cp932", "表紙"), ("cp850", "Ø")]
)
def test_names_in_an_archive_follow_the_given_encoding(take, encoding, name):
    raw = name.encode(encoding)
    archive = zipped({"@" * len(raw): b"1", **GAME}).replace(b"@" * len(raw), raw)
    assert listing(take({"a.zip": archive}, encoding)[0]) == ["GO.EXE", name]


@pytest.mark.parametrize(
    "files",
    [
        {"a.zip": zipped({"Tiny": b"", "__MACOSX/._Tiny": apple_double(FORK)})},
        {"a.zip": zipped({"W/Tiny": b"", "__MACOSX/W/._Tiny": apple_double(FORK)})},
        {"a.zip": zipped({"Tiny": b"", ".rsrc/Tiny": FORK, ".finf/Tiny": FINDER})},
        {"a.zip": zipped({"Tiny.bin": mac_binary("Tiny", b"", FORK)})},
        {"a.tar": tarred({"W/Tiny": b"", "W/._Tiny": apple_double(FORK)})},
        {"a.sit": stuffit("Tiny", b"", FORK)},
        {"Tiny": b"", ".rsrc/Tiny": FORK, ".finf/Tiny": FINDER},
        {".rsrc/Tiny": FORK},
        {"Tiny": b"", "Tiny.rsrc": apple_double(FORK)},
        {"Tiny.rsrc": apple_double(FORK)},
        {"Tiny": b"", "Tiny.rsrc": FORK},
    ],
    ids=" ".join,
)
def test_a_fork_reaches_the_hfs_side_however_it_was_kept(take, files):
    (medium,) = take(files)
    assert (mac_files(medium), medium.warnings) == ({"Tiny": (b"APPL", FORK)}, [])


def test_a_file_that_is_only_named_rsrc_stays_a_file(take):
    files = {"a": b"a", "a.rsrc": b"no fork" * 9, "b.rsrc": FORK}
    assert listing(take(files)[0]) == sorted(files)


def test_a_single_movie_takes_its_fork_and_no_neighbour(take, tmp_path):
    files = {"a.mov": b"\0\0\0\x20mdat" + bytes(24), "._a.mov": apple_double(FORK), **GAME}
    folder = write_folder(tmp_path / "shelf", files)
    (medium,) = take(folder / "a.mov")
    assert (medium.container, list(mac_files(medium))) == ("file", ["a.mov"])
    assert [path.name for path in medium.originals] == ["a.mov", "._a.mov"]


def test_links_are_left_out_and_nothing_is_written_through_them(take, tmp_path):
    (outside := tmp_path / "outside").mkdir()
    (medium,) = take({"a.tar": tarred({"out": str(outside), "out/x": b"x", **GAME})})
    assert (listing(medium), list(outside.iterdir())) == (["GO.EXE", "out/x"], [])
    assert "links or devices: out" in medium.warnings[0]


@pytest.mark.parametrize(
    ("archive", "cause"),
    [
        (rar("GO.EXE", bytes(999))[:-500], "damaged, cut short"),
        (rar("GO.EXE", b"right").replace(b"right", b"wrong"), "damaged.*GO.EXE"),
        (rar("GO.EXE", bytes(32), flags=4), "password"),
        (b"7z\xbc\xaf\x27\x1c" + bytes(9), "damaged"),
        (mac_binary("a", bytes(999))[:500], "damaged, cut short"),
        (tarred({"../GO.EXE": b"MZ"}), "climbs out"),
        (tarred({"a/" * 33 + "b": b"b"}), "limit of 32"),
        (tarred({f"{n}.exe": b"MZ" for n in range(21)}), "limit of 20 files"),
        (tarred({"a.tar": tarred({"a.tar": tarred(GAME)})}), "deeper than the limit of 2"),
        (zipped({"GO.EXE": bytes(3 * 10**6)}), "expands to more than 1 MB"),
        (bz2.compress(bytes(3 * 10**6)), "expands to more than 1 MB"),
        (tarred({"a.iso": b"words " * 99}), "not a disc image"),
        (tarred({"cd/a.cue": rips.cue("b.bin").encode()}), "cd/a.cue: it names “b.bin”"),
        (gzip.compress(b"Dear Sir\n" * 99), "no disc, program or movie"),
        (rar("bagit.txt", b"BagIt-Version: 1.0"), "holds a bag"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_archive_and_leave_nothing(take, tmp_path, monkeypatch, archive, cause):
    monkeypatch.setattr(unar, "MOST_ENTRIES", 20)
    monkeypatch.setattr(unwrapping, "MOST_LAYERS", 2)
    monkeypatch.setattr(workspace, "ANY_RATIO_UP_TO", 10**6)
    with pytest.raises(BadInput, match=cause) as raised:
        take({"a.dat": archive})
    assert str(raised.value).startswith(f"{tmp_path}/gift/a.dat: ")
    assert str(tmp_path / "room") not in str(raised.value)
    assert not any((tmp_path / "room").iterdir())


def test_the_works_of_a_shelf(tmp_path, iso):
    archive = zipped(GAME)
    files = dict.fromkeys(["a.zip", "b/b.zip", "c/scans.zip", "d/x/y.zip", "e.docx"], archive)
    files |= {"b/notes.txt": b"n", "c/c.iso": iso, "d/index.html": b"<p>", "f/F.EXE": dos_program()}
    root = write_folder(tmp_path / "shelf", files)
    paths = [root / name for name in files]
    found = find_artifacts(root, paths)
    assert sorted(str(p.relative_to(root)) for (p,) in found) == [
        "a.zip",
        "b",
        "c/c.iso",
    ]
