import av
import numpy as np
import pytest

from eaas.emulation.display import BYTES_PER_SECOND
from eaas.streaming import opus, protocol
from eaas.streaming.sound import Piece, SoundEncoder, Timeline, piece_seconds
from eaas.streaming.viewer import Viewer
from tests.support import pitch

LENGTHS = [({"opus"}, 0.02), ({"opus", "short-sound"}, 0.01)]


def tone(seconds):
    wave = np.sin(np.arange(int(44_100 * seconds)) * 2 * np.pi * 440 / 44_100) * 12_000
    return np.repeat(wave, 2).astype("<i2").tobytes()


def test_sound_keeps_to_the_real_clock_when_the_emulator_loses_samples():
    timeline, hundredth = Timeline(), tone(0.01)
    for tick in range(3000):
        now = tick / 100 * 1.01
        for piece in timeline.add(hundredth, now):
            assert -0.001 < now - piece.at - len(piece.pcm) / BYTES_PER_SECOND < 0.04
    assert sum(len(list(timeline.add(bytes(len(hundredth)), now + n / 100))) for n in range(99)) < 5


def through_opus(pcm, offered):
    accepted = Viewer(None, frozenset(offered), None, plays=True).accepted
    timeline, encoder = Timeline(piece_seconds(accepted)), SoundEncoder(accepted)
    pieces = timeline.add(pcm, len(pcm) / BYTES_PER_SECOND)
    sounds = [encoder.encode(piece, sparing=False) for piece in pieces]
    decoder = av.CodecContext.create("opus", "r")
    frames = [f.to_ndarray()[0] for sound in sounds for f in decoder.decode(av.Packet(sound.data))]
    return sounds, np.concatenate(frames)


@pytest.mark.parametrize(("offered", "seconds"), LENGTHS)
def test_opus_keeps_the_pitch_in_a_tenth_of_the_bytes_and_holds_no_piece_back(offered, seconds):
    sounds, samples = through_opus(tone(1), offered)
    assert pitch(samples, 48_000) == pytest.approx(440, abs=2)
    assert len(samples) == 48_000
    assert np.diff([sound.at for sound in sounds]) == pytest.approx(seconds)
    assert sum(len(sound.data) for sound in sounds) < BYTES_PER_SECOND / 10


@pytest.mark.parametrize(("offered", "_"), LENGTHS)
def test_an_opus_packet_has_the_time_of_its_first_sample(offered, _):
    pcm = np.ones((4410, 2), "<i2")
    pcm[2205:2209] = 30_000
    sounds, samples = through_opus(pcm.tobytes(), offered)
    assert sounds[0].at + samples.argmax() / 48_000 == pytest.approx(0.05, abs=0.0005)


@pytest.mark.parametrize(("offered", "seconds"), LENGTHS)
def test_a_second_of_sound_may_be_unacknowledged(offered, seconds):
    link, sent = Viewer(None, frozenset(offered), None, plays=True).link, 1
    while link.takes_sound():
        sent += 1
        link.sent(0, sent, 100, is_picture=False)
    assert sent * seconds == pytest.approx(1)


def test_without_libopus_a_player_gets_the_next_encoding_that_it_accepts(monkeypatch):
    monkeypatch.setattr(opus, "libraries", lambda: None)
    encoder = SoundEncoder(Viewer(None, frozenset({"opus", "mulaw"}), None, plays=True).accepted)
    piece = Piece(0, tone(0.02))
    assert encoder.encode(piece, sparing=False).data == piece.pcm
    assert encoder.encode(piece, sparing=True).encoding == protocol.MU_LAW
