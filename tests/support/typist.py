"""A guest that records what is typed, after a `>` that says it is ready."""

import contextlib

from eaas.streaming import protocol
from tests.support import ROOT, until
from tests.support.dos import assemble


def typist(target, *options):
    assemble(ROOT / "tests/guests/typist.asm", target, *options)
    return target


async def has_typed(folder, expected, encoding="cp437", name="TYPED"):
    def typed():
        return "".join(path.read_bytes().decode(encoding) for path in folder.rglob(name))

    with contextlib.suppress(AssertionError):
        await until(lambda: len(typed()) > len(expected), 30)
    assert typed() == f">{expected}", f"{typed()!r}, not {expected!r}"


async def strike(player_input, *chords, **more):
    """Each is keys to hold together, written `code` or `code:key` between spaces."""
    for chord in chords:
        keys = [key.partition(":")[::2] for key in chord.split(" ")]
        for down, order in (True, keys), (False, keys[::-1]):
            for code, key in order:
                key = " " if code == "Space" else key
                message = protocol.Key(type="key", code=code, down=down, key=key, **more)
                await player_input.act(message)
