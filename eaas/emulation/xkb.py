"""What each key of a layout gives, read from xkeyboard-config by libxkbcommon.

Its Python binding needs a compiler and headers to install, for the few calls that are made here.
"""

import contextlib
import ctypes
import functools
from ctypes import POINTER, c_char_p, c_int, c_size_t, c_uint32, c_void_p

from eaas.base.errors import Unavailable
from eaas.emulation.keys import SCANCODES, X_KEYCODES

Place = tuple[str, int]
"""A key and its level: 1 stands for Shift, 2 for AltGr, and 3 for both."""

_LACKING = "Typing needs the packages libxkbcommon0 and xkb-data, which the server lacks."
_NO_ENVIRONMENT_NAMES, _ONLY_CRITICAL = 2, 10
_CHARACTER_KEYS = [
    *(code for code, number in SCANCODES.items() if number <= SCANCODES["Slash"]),
    *("Space", "IntlBackslash", "IntlRo", "IntlYen"),
]
_DEAD_KEYS = {
    b"dead_grave": "\u0300", b"dead_acute": "\u0301", b"dead_circumflex": "\u0302",
    b"dead_tilde": "\u0303", b"dead_diaeresis": "\u0308", b"dead_abovering": "\u030a",
    b"dead_caron": "\u030c", b"dead_cedilla": "\u0327",
}  # fmt: skip


@functools.cache
def _library() -> ctypes.CDLL:
    try:
        library = ctypes.CDLL("libxkbcommon.so.0")
    except OSError:
        raise Unavailable(_LACKING) from None
    symbols = POINTER(POINTER(c_uint32))
    for name, result, arguments in [
        ("context_new", c_void_p, [c_int]),
        ("context_set_log_level", None, [c_void_p, c_int]),
        ("context_unref", None, [c_void_p]),
        ("keymap_new_from_names", c_void_p, [c_void_p, POINTER(c_char_p), c_int]),
        ("keymap_key_get_syms_by_level", c_int, [c_void_p, c_uint32, c_uint32, c_uint32, symbols]),
        ("keymap_unref", None, [c_void_p]),
        ("keysym_get_name", c_int, [c_uint32, c_char_p, c_size_t]),
        ("keysym_to_utf32", c_uint32, [c_uint32]),
        ("utf32_to_keysym", c_uint32, [c_uint32]),
    ]:
        function = getattr(library, f"xkb_{name}")
        function.restype, function.argtypes = result, arguments
    return library


@functools.cache
def signs(layout: str, *variants: str) -> dict[Place, str]:
    """In the first variant that exists, or else the usual one. A dead key gives a combining mark.

    Blocks the first time.
    """
    library = _library()
    with contextlib.ExitStack() as cleanup:
        if context := library.xkb_context_new(_NO_ENVIRONMENT_NAMES):
            cleanup.callback(library.xkb_context_unref, context)
            library.xkb_context_set_log_level(context, _ONLY_CRITICAL)
            for variant in (*variants, ""):
                names = (c_char_p * 5)(b"evdev", b"pc105", layout.encode(), variant.encode(), b"")
                if keymap := library.xkb_keymap_new_from_names(context, names, 0):
                    cleanup.callback(library.xkb_keymap_unref, keymap)
                    places = [(code, level) for level in range(4) for code in _CHARACTER_KEYS]
                    return {place: sign for place in places if (sign := _sign(keymap, place))}
    raise Unavailable(_LACKING)


def keysym(character: str) -> int:
    return int(_library().xkb_utf32_to_keysym(ord(character)))


def _sign(keymap: int, place: Place) -> str:
    library, (code, level), found = _library(), place, POINTER(c_uint32)()
    if not library.xkb_keymap_key_get_syms_by_level(keymap, X_KEYCODES[code], 0, level, found):
        return ""
    name = ctypes.create_string_buffer(64)
    library.xkb_keysym_get_name(found[0], name, len(name))
    character = chr(library.xkb_keysym_to_utf32(found[0]))
    return _DEAD_KEYS.get(name.value, character if character.isprintable() else "")
