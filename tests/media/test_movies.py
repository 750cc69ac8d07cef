"""Movies that are not plain files: a Video CD's, and those with two forks."""

import io
import random

import av
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from eaas.base.sandbox import Sandbox
from eaas.media.containers import unpack
from eaas.media.filesystems.tree import Entry, Fork
from eaas.media.filesystems.video_cd import PACK
from eaas.media.quicktime import flattened
from tests.guests import movies
from tests.media.filesystems.images import read

MOVIE = movies.film(["red", "green", "blue"])


def entry(data, resource):
    forks = (Fork(len(fork), lambda fork=fork: iter([fork])) for fork in (data, resource))
    return Entry("Tide", *forks, mac_type="MooV")


@pytest.mark.parametrize("mode", ["MODE2/2352", "MODE2/2336"])
def test_a_video_cds_film_is_read_whole(tmp_path, mode):
    stream = b"".join(PACK + random.Random(n).randbytes(2320) for n in range(500))
    sheet = movies.video_cd(tmp_path / "rip", stream, mode)
    (medium,) = unpack(sheet, tmp_path / "workspace", Sandbox(False))
    contents, files = read(medium.image, medium.sessions)
    assert files == [{"MPEGAV/AVSEQ01.DAT": stream}]
    assert medium.warnings + contents.warnings == []
    assert medium.image.stat().st_size % 2048 == 0


@pytest.mark.parametrize("compressed", [False, True])
def test_a_flattened_movie_has_every_frame(compressed):
    whole = b"".join(flattened(entry(*movies.forks(MOVIE, compressed))))
    with av.open(io.BytesIO(whole), format="mov") as opened:
        seen = [frame.to_image().getpixel((5, 5)) for frame in opened.decode(video=0)]
    assert seen == [(255, 0, 0), (0, 255, 0), (0, 0, 255)]


def test_a_movie_with_its_index_in_both_forks_is_left_as_it_is():
    assert flattened(entry(MOVIE, movies.forks(MOVIE)[1])) is None


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.booleans(), st.integers(0, 1100), st.binary(min_size=1, max_size=4))
def test_a_damaged_index_never_costs_the_samples(compressed, at, damage):
    data, resource = movies.forks(MOVIE, compressed)
    chunks = flattened(entry(data, resource[:at] + damage + resource[at + len(damage) :]))
    assert chunks is None or b"".join(chunks)[8:].startswith(data)
