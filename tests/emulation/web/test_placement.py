"""The memory that a cluster sets aside for a session."""

import pytest

from eaas.cluster.resources import memory_for
from tests.emulation.x11.support import shipped


@pytest.mark.parametrize(
    ("name", "limit", "guest"),
    [("web", 1024, 400), ("web", 300, 300), ("web", 2048, 2048), ("movie", 384, 384)],
)
def test_a_session_is_placed_by_what_its_emulator_states(name, limit, guest):
    assert memory_for(shipped(name, machine={"memory_mb": limit})) == (guest + 250) * 2**20
