"""Discs and sheets that others made."""

import zlib

import pytest

from eaas.media.containers import cue, recognise
from eaas.media.containers.companions import SheetFolder
from eaas.media.containers.cue_text import parse, read_text
from eaas.media.containers.signatures import has_volume
from tests.media.containers import rips
from tests.support import shared


@pytest.mark.parametrize("folder", ["isolyzer", "libarchive", "util-linux", "mac", "libcdio"])
def test_images_of_file_systems(shelf, folder):
    paths = [p for p in shared(f"samples/discs/{folder}").iterdir() if p.stem not in ("p1", "cdda")]
    assert paths
    for path in paths:
        medium = shelf.one(path)
        assert recognise(path)
        assert (medium.image == path) == (path.suffix == ".iso")
        with medium.image.open("rb") as file:
            assert has_volume(file.read(40_000))


@pytest.mark.parametrize(
    ("name", "starts", "end", "audio"),
    [
        ("libcdio/isofs-m1.cue", [0], 302, []),
        ("libcdio/cdda.bin", [0], 302, [1]),
        ("libcdio/p1.cue", [75, 225], 302, [1, 2]),
        ("libcdio/p1.nrg", [150, 300], 302, [1, 2]),
        ("libcdio/videocd.nrg", [0, 826, 1051, 1276, 1501], 1726, []),
        ("mode2/vs.cue", [0], 175, []),
        ("chd/CD-ROM.chd", [0, 151, 303], 306, [2, 3]),
    ],
)
def test_tracks(shelf, name, starts, end, audio):
    medium = shelf.one(shared(f"samples/discs/{name}"))
    assert [track.start for track in medium.tracks] == starts
    assert starts[-1] + medium.tracks[-1].sectors == end
    assert list(medium.audio) == audio


def test_contents(shelf):
    discs = shared("samples/discs")
    assert zlib.crc32(shelf.one(discs / "chd/test-game-iso.chd").image.read_bytes()) == 0x68B66AB6
    sound = rips.heard(shelf.one(discs / "libcdio/cdda.cue").audio[1])
    assert sound == (discs / "libcdio/cdda.bin").read_bytes()
    assert {shelf.one(path).kind for path in (discs / "floppy").iterdir()} == {"floppy"}
    assert {recognise(path) for path in shared("samples/director").iterdir()} == {None}


def test_sheets_without_their_files_say_so(shelf):
    for path in shared("samples/cues").iterdir():
        assert "which is not in the sheet's folder" in shelf.refusal(path)


@pytest.mark.parametrize(
    ("name", "count", "second_start"),
    [
        ("cites-dor-mixed-pregap", 31, 31_802),
        ("cp1252", 11, 29_518),
        ("eac-enhanced-cd-backslash", 13, 400_000),
        ("eac-noncompliant-backslash", 21, 400_032),
        ("gbk-filename", 15, 18_425),
        ("headcandy-mixed-mode", 6, 400_000),
        ("index00-only", 8, 400_000),
        ("redump-style-multibin", 2, 400_000),
        ("saturn-iso-wave-pregap-postgap", 5, 401_050),
        ("starts-at-track-4", 2, 150),
        ("utf16le-bom", 11, 29_518),
        ("vcd-mode2-multitrack", 10, 18_427),
    ],
)
def test_layouts_over_empty_files(shelf, name, count, second_start):
    sheet = shelf.put("a.cue", shared(f"samples/cues/{name}.cue").read_bytes())
    for file, _ in parse(read_text(sheet, SheetFolder(sheet)), sheet).files:
        with shelf.put(file.replace("\\", "/"), b"").open("wb") as sparse:
            sparse.truncate(400_000 * (2048 if file.endswith(".iso") else 2352))
    tracks = cue.read(sheet, workspace=None).tracks
    assert (len(tracks), tracks[1].start) == (count, second_start)
