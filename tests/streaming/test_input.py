import pytest
from hypothesis import given
from hypothesis import strategies as st

from eaas.emulation.layouts import Layout
from eaas.streaming import protocol
from eaas.streaming.input import PlayerInput
from tests.support.typist import strike


class Keys:
    def __init__(self):
        self.held, self.struck = set(), []

    def key(self, code, down):
        (self.held.add if down else self.held.discard)(code)
        if down and not code.startswith(("Shift", "Control", "Alt")):
            self.struck.append("+".join([*sorted(self.held - {code}), code]))


@pytest.mark.parametrize(
    ("guest", "chords", "struck"),
    [
        ("us", ["KeyY", "AltRight KeyQ", "CapsLock"], "KeyY AltRight+KeyQ CapsLock"),
        ("us", ["AltRight:AltGraph KeyQ:@"], "ShiftLeft+Digit2"),
        ("us", ["ControlLeft:Control AltLeft:Alt KeyQ:@"], "ShiftLeft+Digit2"),
        ("us", ["AltLeft:Alt KeyL:@", "AltLeft:Alt KeyF:ƒ"], "ShiftLeft+Digit2 AltLeft+KeyF"),
        ("us", ["ShiftRight:Shift Digit1:1", "ShiftRight:Shift KeyQ:A"], "Digit1 ShiftRight+KeyA"),
        ("us", ["ControlLeft:Control KeyY:z"], "ControlLeft+KeyZ"),
        ("us", ["ControlLeft:Control AltLeft:Alt Minus:-"], "AltLeft+ControlLeft+Minus"),
        ("us", ["CapsLock:CapsLock", "KeyA:A"], "ShiftLeft+KeyA"),
        ("us", ["Semicolon:ö", "KeyW:ц", "Numpad1:1"], "KeyW Numpad1"),
        ("us", ["ShiftLeft:Shift Space"], "ShiftLeft+Space"),
        ("de", ["ShiftLeft:Shift Digit2:@", "KeyZ:z"], "AltRight+KeyQ KeyY"),
        ("de", ["Digit2:é"], "Equal KeyE"),
        ("fr", ["Digit1:1", "ControlLeft:Control KeyA:a"], "ShiftLeft+Digit1 ControlLeft+KeyQ"),
    ],
)
async def test_the_guest_gets_the_keys_for_what_the_visitor_meant(guest, chords, struck):
    await strike(PlayerInput(keys := Keys(), Layout(guest)), *chords)
    assert (keys.struck, keys.held) == (struck.split(), set())


@pytest.mark.parametrize(
    ("visitor", "chords", "text"),
    [
        ({"language": "fr-FR"}, ["BracketLeft:Dead", "KeyE:e"], "ê"),
        ({"language": "es"}, ["BracketLeft:Dead", "KeyE:e"], "è"),
        ({"language": "pt-BR"}, ["BracketLeft:Dead", "KeyE:e"], "é"),
        ({"language": "es"}, ["KeyQ:a", "BracketLeft:Dead", "KeyE:e"], "aê"),
        ({"language": "de"}, ["Equal:Dead", "KeyE:ê", "KeyE:e"], "êe"),
        ({"language": "de"}, ["Backquote:Dead", "Space", "Backquote:Dead", "KeyX:x"], "^^x"),
        ({"language": "de"}, ["Equal:Dead", "Enter:Enter", "KeyE:e"], "\ne"),
        ({"language": "nl"}, ["Quote:Dead", "KeyS:s"], "'s"),
        ({"language": "en-US", "mac": True}, ["AltLeft:Alt KeyU:Dead", "KeyU:u"], "ü"),
    ],
)
async def test_dead_keys(visitor, chords, text):
    layout = Layout("us", "x11")
    await strike(PlayerInput(keys := Keys(), layout), *chords, **visitor)
    assert keys.struck == ["+".join(held + pressed) for held, pressed in layout.spell(text)]


CODES = st.sampled_from(["KeyA", "KeyQ", "ShiftRight", "AltRight", "AltLeft", "ControlLeft"])
MEANINGS = st.sampled_from(["", "a", "Z", "@", "é", "ø", "AltGraph", "Shift", "Dead"])


@given(st.lists(st.tuples(CODES, st.booleans(), MEANINGS), max_size=20))
async def test_no_key_stays_down_once_the_visitor_has_let_go(events):
    player_input, held = PlayerInput(keys := Keys(), Layout("de", "dos")), set()
    for code, down, key in events:
        (held.add if down else held.discard)(code)
        await player_input.act(protocol.Key(type="key", code=code, down=down, key=key))
    for code in sorted(held):
        await player_input.act(protocol.Key(type="key", code=code, down=False))
    assert not keys.held
