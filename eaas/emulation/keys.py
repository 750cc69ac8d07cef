"""Physical keys, named as in `KeyboardEvent.code`."""


def _run(first: int, codes: str) -> dict[str, int]:
    return {code: first + offset for offset, code in enumerate(codes.split())}


def _letters(first: int, letters: str) -> dict[str, int]:
    return {f"Key{letter}": first + offset for offset, letter in enumerate(letters)}


# PC/XT scan codes, with the top bit standing for the 0xE0 prefix, as RFB's extended key event has.
SCANCODES: dict[str, int] = {
    "Escape": 0x01,
    **{f"Digit{digit}": 0x02 + offset for offset, digit in enumerate("1234567890")},
    **_run(0x0C, "Minus Equal Backspace Tab"),
    **_letters(0x10, "QWERTYUIOP"),
    **_run(0x1A, "BracketLeft BracketRight Enter ControlLeft"),
    **_letters(0x1E, "ASDFGHJKL"),
    **_run(0x27, "Semicolon Quote Backquote ShiftLeft Backslash"),
    **_letters(0x2C, "ZXCVBNM"),
    **_run(0x33, "Comma Period Slash ShiftRight NumpadMultiply AltLeft Space CapsLock"),
    **_run(0x3B, "F1 F2 F3 F4 F5 F6 F7 F8 F9 F10 NumLock ScrollLock"),
    **_run(0x47, "Numpad7 Numpad8 Numpad9 NumpadSubtract Numpad4 Numpad5 Numpad6 NumpadAdd"),
    **_run(0x4F, "Numpad1 Numpad2 Numpad3 Numpad0 NumpadDecimal"),
    **_run(0x56, "IntlBackslash F11 F12 NumpadEqual"),
    "KanaMode": 0x70,
    "IntlRo": 0x73,
    "Convert": 0x79,
    "NonConvert": 0x7B,
    **_run(0x7D, "IntlYen NumpadComma"),
    **_run(0x9C, "NumpadEnter ControlRight"),
    "NumpadDivide": 0xB5,
    **_run(0xB7, "PrintScreen AltRight"),
    **_run(0xC6, "Pause Home ArrowUp PageUp"),
    "ArrowLeft": 0xCB,
    "ArrowRight": 0xCD,
    **_run(0xCF, "End ArrowDown PageDown Insert Delete"),
    **_run(0xDB, "MetaLeft MetaRight ContextMenu"),
}

# Linux numbers keys by their scan codes up to F12, and X adds 8.
_LINUX_CODES = SCANCODES | {
    "IntlRo": 89, "Convert": 92, "KanaMode": 93, "NonConvert": 94, "NumpadEnter": 96,
    "ControlRight": 97, "NumpadDivide": 98, "PrintScreen": 99, "AltRight": 100, "Home": 102,
    "ArrowUp": 103, "PageUp": 104, "ArrowLeft": 105, "ArrowRight": 106, "End": 107,
    "ArrowDown": 108, "PageDown": 109, "Insert": 110, "Delete": 111, "NumpadEqual": 117,
    "Pause": 119, "NumpadComma": 121, "IntlYen": 124,
    "MetaLeft": 125, "MetaRight": 126, "ContextMenu": 127,
}  # fmt: skip
X_KEYCODES = {code: number + 8 for code, number in _LINUX_CODES.items()}


def character_code(character: str) -> str:
    """The name of a key that types just this, which only an X server can be given."""
    return f"U+{ord(character):04X}"


def character_of(code: str) -> str:
    return chr(int(code.removeprefix("U+"), 16))
