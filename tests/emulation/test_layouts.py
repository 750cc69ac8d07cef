import string

import pytest

from eaas.base.errors import BadInput
from eaas.emulation.layouts import NAMES, Layout
from tests.emulation.x11.support import shipped


@pytest.mark.parametrize("name", NAMES)
def test_every_layout_types_ascii(name):
    assert [each for each in string.printable[:95] if not Layout(name).strokes(each)] == []
    assert all(Layout(name, "mac").strokes(each) for each in string.ascii_letters)


def test_text_as_people_copy_it():
    layout = Layout("fr")
    copied = "\ufeffl\u2019e\u0301te\u0301\u00a0!\r\n\r"
    assert layout.spell(copied) == layout.spell("l'été !\n\n")
    with pytest.raises(BadInput, match=r"\(fr\) has no key for U\+001B"):
        layout.spell("a\x1b")


@pytest.mark.parametrize(
    ("id", "fields", "layout"),
    [
        ("windows-98", {"keyboard": " DE"}, Layout("de", "windows")),
        ("pc-boot", {"keyboard": False}, Layout("no")),
        ("mac-os-7", {}, Layout("us", "mac")),
        ("dos", {"options": {"keyboard": "gr"}}, Layout("de", "dos")),
    ],
)
def test_an_environment_states_its_layout(id, fields, layout):
    assert shipped(id, **fields).layout == layout


@pytest.mark.parametrize(
    ("id", "name", "cause"),
    [("dos", "de", "options.keyboard"), ("wine", "de", "every"), ("pc-boot", "german", "de")],
)
def test_a_layout_that_would_have_no_effect_is_refused(id, name, cause):
    with pytest.raises(BadInput, match=f"keyboard.*{cause}"):
        shipped(id, keyboard=name)
