"""cdrdao's tables of contents, and the flags and ISRCs of tracks."""

import contextlib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eaas.base.errors import BadInput
from eaas.media.containers import group, toc
from tests.media.containers import rips
from tests.support import shared


def tone(hertz, sectors=30):
    wave = 12_000 * np.sin(2 * np.pi * hertz * np.arange(588 * sectors) / 44_100)
    return wave.round().astype("<i2").repeat(2).tobytes()


def left_channel(flac):
    return np.frombuffer(rips.heard(flac), "<i2")[::2].astype(float)


def decibels(flac):
    """Against the level of `tone`, once the filter has settled."""
    return 20 * np.log10(left_channel(flac)[1000:].std() * 2**0.5 / 12_000)


@pytest.mark.parametrize("name", ["disc.toc", "disc.bin"])
def test_the_field_rip_has_its_file_and_its_tone(shelf, name):
    medium = shelf.one(shared(f"samples/field/cdrdao-toc/{name}"))
    assert (medium.container, medium.warnings) == ("bin/toc", [])
    assert b"HELLO.TXT" in medium.image.read_bytes()
    assert rips.table(medium) == [(1, "MODE1/2352", 0, 25, 0), (2, "AUDIO", 25, 45, 0)]
    samples = left_channel(medium.audio[2])
    power = np.abs(np.fft.rfft(samples)) ** 2
    assert power.argmax() * 44_100 / len(samples) == pytest.approx(440, abs=2)
    assert power.max() > 0.9 * power.sum()


def test_the_field_sheet_is_de_emphasised(shelf):
    medium = shelf.one(shared("samples/field/cue-pre-emphasis/pre.cue"))
    assert (medium.tracks[1].flags, medium.tracks[1].isrc) == (["DCP", "PRE"], "DEA009700001")
    assert decibels(medium.audio[2]) == pytest.approx(-7.6, abs=0.15)
    assert "pre-emphasis of track 2 is undone" in medium.warnings[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_gaps_texts_and_flags_as_cdrdao_writes_them(shelf, iso, encoding):
    data, first, second = rips.sectors(iso), rips.noise(10), rips.noise(12, 1)
    count = len(iso) // 2048
    shelf.put("Data.BIN", data + rips.swapped(first + second))
    text = f"""// a rip
        CD_ROM
        CATALOG "0000000000000"
        CD_TEXT {{ LANGUAGE_MAP {{ 0: 9 }} LANGUAGE 0 {{ TITLE "All" PERFORMER "Ana" }} }}
        TRACK MODE1_RAW
        NO COPY
        DATAFILE "data.bin" {rips.msf(count)} // length in bytes
        ZERO MODE1_RAW 00:00:03
        TRACK AUDIO COPY NO PRE_EMPHASIS TWO_CHANNEL_AUDIO ISRC "DEA009700001"
        CD_TEXT {{ LANGUAGE 0 {{ TITLE "\\311t\\351 // \\"1\\"" SIZE_INFO {{ 1, 2 }} }} }}
        SILENCE 00:02:00
        FILE "data.bin" #{len(data)} 0 00:00:10
        START 00:02:00
        TRACK AUDIO
        FILE "data.bin" #{len(data)} 00:00:10 00:00:12
        START 00:00:02
        INDEX 00:00:05
    """
    medium = shelf.one(shelf.put("a.toc", text.replace("\n", "\r\n").encode(encoding)))
    assert rips.hello(medium.image) == rips.MESSAGE
    assert rips.table(medium) == [
        (1, "MODE1/2352", 0, count, 0),
        (2, "AUDIO", count + 153, 10, 150),
        (3, "AUDIO", count + 165, 10, 2),
    ]
    track = medium.tracks[1]
    assert (track.title, track.performer) == ('Été // "1"', "Ana")
    assert (track.flags, track.isrc) == (["DCP"], "DEA009700001")
    assert rips.heard(medium.audio[2]) == first + second[: 2 * 2352]
    assert rips.heard(medium.audio[3]) == second[2 * 2352 :]


@pytest.mark.parametrize("store", [rips.swapped, bytes, rips.wav])
def test_either_byte_order_and_wave_files_give_the_same_sound(shelf, store):
    shelf.put("a.bin", store(tone(440)))
    sheet = shelf.put("a.toc", 'CD_DA\nTRACK AUDIO\nPREGAP 0:2:0\nFILE "a.bin" 0\n')
    assert rips.heard(shelf.one(sheet).audio[1]) == tone(440)


def test_a_toc_outranks_its_cue_sheet_unless_it_is_only_a_record(shelf):
    image, cue = shelf.put("a.bin", tone(440)), shelf.put("a.cue", rips.cue("a.bin", "AUDIO"))
    table = shelf.put("a.toc", 'CD_DA\nTRACK AUDIO\nFILE "a.bin" 0\n')
    assert group([image, cue, table]) == [[table, image, cue]]
    table.write_text('CD_DA\nTRACK AUDIO\nFILE "data.wav" 0\n')
    assert group([image, cue, table]) == [[cue, image]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('TRACK AUDIO\nFILE "b.wav" 0', "not in the sheet's folder"),
        ('TRACK AUDIO\nFILE "a.bin" 0 0:99:0', "line 3: “0:99:0” is not a time"),
        ("TRACK MODE1\nFIFO x 1", "line 3: “FIFO” is not a statement"),
        ("TRACK AUDIO\nCD_TEXT {", "ends in the middle"),
        ("TRACK AUDIO\nNO COPY", "track 1 names no file"),
        ("TRACK AUDIO\nSILENCE 999:00:00", "3 hours"),
    ],
)
def test_mistakes_are_named(shelf, text, cause):
    assert cause in shelf.refusal(shelf.put("a.toc", f"CD_DA\n{text}\n"))


_WORDS = 'TRACK AUDIO MODE1 RW FILE DATAFILE "a" " # 7 ² 0:2:0 START ZERO NO CD_TEXT { } SWAP ISRC'


@given(st.lists(st.sampled_from(_WORDS.split()), max_size=12))
def test_any_words_are_read_or_refused(words):
    with contextlib.suppress(BadInput):
        tracks = toc.parse(" ".join(['TRACK AUDIO FILE "a" 0', *words]), Path("a.toc"))
        assert all(piece.size >= 0 for track in tracks for piece in track.pieces)


@pytest.mark.parametrize("hertz", [100, 3000, 16_000])
def test_de_emphasis_follows_the_standard_curve(shelf, hertz):
    shelf.put("a.bin", tone(hertz, 500))
    text = rips.cue("a.bin", "AUDIO") + "flags pre\nISRC 000000000000\n"
    medium = shelf.one(shelf.put("a.cue", text))
    turn = 2j * np.pi * hertz
    curve = 20 * np.log10(abs((1 + turn * 15e-6) / (1 + turn * 50e-6)))
    assert decibels(medium.audio[1]) == pytest.approx(curve, abs=0.1)
    assert (len(left_channel(medium.audio[1])), medium.tracks[0].isrc) == (500 * 588, "")


def test_other_containers_give_their_flags(shelf):
    sound = tone(10_000)
    shelf.put("a.img", sound)
    ccd = rips.ccd([(1, 1, 3, 0), (1, 0xA2, 0, 30)], "[TRACK 1]\r\nISRC=DEA009700001\r\n")
    shelf.put("b.mdf", sound)
    mds = bytearray(rips.mds([(0xA9, 2352, 0, 0, 0, 30)]))
    mds[88 + 24 + 2] = 0x13
    nrg = bytearray(rips.nrg([[(7, 2352, 0, 150, sound)]], 2, True))
    nrg[nrg.rindex(b"CUEX") + 8] = 0x31
    entry = nrg.rindex(b"DAOX") + 8 + 22
    nrg[entry : entry + 12] = b"DEA009700001"
    for name, content in {"a.ccd": ccd, "b.mds": mds, "c.nrg": nrg}.items():
        medium = shelf.one(shelf.put(name, content))
        assert medium.tracks[0].flags == ["DCP", "PRE"]
        assert medium.tracks[0].isrc == ("" if name == "b.mds" else "DEA009700001")
        assert decibels(medium.audio[1]) == pytest.approx(-7.6, abs=0.15)
