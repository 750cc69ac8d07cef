import struct

from hypothesis import given
from hypothesis import strategies as st

from eaas.media.projectors import members, write_member
from tests.media.characterise.specimens import mac_projector, sized_movie

PROJECTOR = mac_projector({"HD:Art:Intro": b"MV93", "HD:Art:Sounds.cst": b"MC95"})


def test_each_member_becomes_the_file_that_it_was(tmp_path):
    found = members(PROJECTOR)
    assert [(member.name, member.is_movie) for member in found] == [
        ("Intro", True),
        ("Sounds.cst", False),
    ]
    for member, kind in zip(found, (b"MV93", b"MC95"), strict=True):
        write_member(PROJECTOR, member, tmp_path / member.name)
        assert (tmp_path / member.name).read_bytes() == sized_movie(kind)


@given(st.integers(0, len(PROJECTOR)), st.integers(0, 2**32 - 1))
def test_damage_never_raises_or_writes_more_than_there_is(tmp_path, place, number):
    data = PROJECTOR[:place] + struct.pack(">I", number) + PROJECTOR[place + 4 :]
    for member in members(data):
        assert "/" not in member.name
        (tmp_path / "member").unlink(missing_ok=True)
        write_member(data, member, tmp_path / "member")
        assert (tmp_path / "member").stat().st_size <= len(data)
