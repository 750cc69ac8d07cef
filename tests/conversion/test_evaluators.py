"""Reading old texts, and the measures themselves."""

import av
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from eaas.conversion.comparing import sound, text, video
from eaas.conversion.comparing.pixels import ssim
from eaas.conversion.protocol import Failed, File
from eaas.conversion.tools.imagemagick import restated
from eaas.conversion.tools.text import read
from tests.conversion import legacy


def text_file(path, content, **more):
    path.write_bytes(content)
    return File(str(path), "text", "", **more)


def losses(properties):
    return {found["name"]: found["loss"] for found in properties if found.get("loss")}


@pytest.mark.parametrize(
    ("words", "encodings"),
    [
        ("Un café crème, s'il vous plaît, à Noël.", "mac_roman cp1252 cp437 utf-8 utf-16"),
        ("Größe und Übersicht für Änderungen", "mac_roman cp1252 cp437 utf-8-sig utf-16-be"),
        ("¿Dónde está el niño?", "mac_roman cp1252 cp437"),
        ("It’s “quoted” — and © 1995", "mac_roman cp1252"),
        ("╔════╗ MENU ╚════╝", "cp437"),
        ("はじめにお読みください", "cp932"),
    ],
)
def test_the_encoding_is_told_from_the_words(tmp_path, words, encodings):
    for encoding in encodings.split():
        assert read(text_file(tmp_path / "t", words.encode(encoding)))[0] == words, encoding


@given(st.binary(min_size=1, max_size=40))
def test_no_byte_of_a_text_is_dropped(tmp_path, content):
    try:
        words, note = read(text_file(tmp_path / "t", content))
    except Failed as error:
        assert "is not UTF-" in str(error)
    else:
        single_bytes = "guess" in note and "JIS" not in note
        assert len(words) == len(content) if single_bytes else len(words) <= len(content)


@given(st.integers(0, 3700), st.binary(max_size=4), st.booleans())
def test_a_damaged_pict_is_restated_wholly_or_not_at_all(tmp_path, place, damage, cut):
    whole = legacy.pict(tmp_path / "p", legacy.palette_scene(240, 4)).read_bytes()
    content = whole[:place] + damage + (b"" if cut else whole[place + len(damage) :])
    assert restated(content) == content or len(restated(content)) - len(content) in (3, 4, 5)
    assert len(restated(whole)) == len(whole) + 4


def test_changed_characters_are_counted(tmp_path):
    source = text_file(tmp_path / "a", "one\rcafé".encode("mac_roman"), from_mac=True)
    assert losses(text.compare(source, text_file(tmp_path / "b", b"one\ncaf?"))) == {
        "characters": "The text differs from line 2: characters missing, 1; new, 1."
    }


def test_ssim_agrees_with_ffmpegs():
    planes = [np.asarray(legacy.scene(seed=seed).convert("L")) for seed in (0, 6)]
    graph = av.filter.Graph()
    measure, sink = graph.add("ssim"), graph.add("buffersink")
    sources = [graph.add("buffer", "video_size=64x48:pix_fmt=gray:time_base=1") for _ in planes]
    for number, source in enumerate(sources):
        source.link_to(measure, 0, number)
    measure.link_to(sink)
    graph.configure()
    for source, plane in zip(sources, planes, strict=True):
        frame = av.VideoFrame.from_ndarray(plane, "gray")
        frame.pts = 0
        source.push(frame)
        source.push(None)
    theirs = float(sink.pull().metadata["lavfi.ssim.All"])
    assert theirs < 0.9
    assert ssim(*(plane / 255 for plane in planes)) == pytest.approx(theirs, abs=0.002)


def test_a_shorter_sound_with_fewer_channels(tmp_path):
    whole = legacy.sound(tmp_path / "a.wav", "pcm_s16le", channels=2)
    part = legacy.sound(tmp_path / "b.wav", "pcm_s16le", seconds=0.25)
    found = losses(sound.compare(*(File(str(path), "sound", "wav") for path in (whole, part))))
    assert found.keys() == {"channels", "duration", "samples"}
    assert "0.500 to 0.250 seconds" in found["duration"]


def test_a_movie_that_lost_a_frame_and_its_sound(tmp_path):
    whole = legacy.movie(tmp_path / "a.mov", "qtrle", times=[0, 1, 2, 3], audio="pcm_s16be")
    part = legacy.movie(tmp_path / "b.mov", "qtrle", times=[0, 1, 3])
    found = losses(video.compare(*(File(str(path), "video", "mov") for path in (whole, part))))
    assert found.keys() == {"pixels", "frames", "timing", "tracks", "samples"}
    assert "100 ms" in found["timing"]
