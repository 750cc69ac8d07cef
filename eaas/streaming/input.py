"""A player's keyboard and mouse."""

import asyncio
import unicodedata
from collections.abc import Collection

from eaas.base.errors import Unavailable
from eaas.emulation import layouts
from eaas.emulation.display import Display
from eaas.emulation.keys import SCANCODES
from eaas.emulation.layouts import Layout, Stroke
from eaas.streaming import protocol
from eaas.streaming.dead_keys import DeadKeys

_SHIFT, _CONTROL = {"ShiftLeft", "ShiftRight"}, {"ControlLeft", "ControlRight"}
_ALT, _META = {"AltLeft", "AltRight"}, {"MetaLeft", "MetaRight"}
_MODIFIERS = _SHIFT | _CONTROL | _ALT | _META


class PlayerInput:
    """A key goes by its place, unless its message says which character the visitor meant."""

    def __init__(self, display: Display, layout: Layout) -> None:
        self._display = display
        self._layout = layout
        self._has_layout: bool | None = None
        self._dead_keys = DeadKeys()
        self._modifiers: set[str] = set()
        """Those that the visitor holds."""
        self._translated: dict[str, str | None] = {}
        """For each key that the visitor holds for its character, the one held in the guest."""
        self._guest_keys: set[str] = set()
        self._held_buttons = 0

    async def act(self, message: protocol.Action) -> None:
        match message:
            case protocol.Key(code=code, down=True) if code in SCANCODES:
                if message.key and await self._load_layout():
                    await self._press_for_meaning(message)
                else:
                    self._press(code)
            case protocol.Key(code=code) if code in SCANCODES:
                self._release(code)
            case protocol.Point(x=x, y=y):
                self._display.point(x, y)
            case protocol.Move(dx=dx, dy=dy):
                self._display.move(dx, dy)
            case protocol.Buttons(mask=mask):
                self._held_buttons = mask
                self._display.buttons(mask)

    def let_go(self) -> None:
        for code in self._guest_keys:
            self._display.key(code, False)
        if self._held_buttons:
            self._display.buttons(0)

    async def _load_layout(self) -> bool:
        if self._has_layout is None:
            try:
                for layout in self._layout, Layout():
                    await asyncio.to_thread(layout.load)
                self._has_layout = True
            except Unavailable:
                self._has_layout = False
        return self._has_layout

    async def _press_for_meaning(self, message: protocol.Key) -> None:
        code, key = message.code, message.key
        level = bool(self._modifiers & _SHIFT) + 2 * bool(self._modifiers & _ALT)
        if key in ("AltGraph", "CapsLock"):
            # Their effect is in the characters that follow.
            self._translated[code] = None
            self._modifiers |= {code} & _MODIFIERS
        elif key == "Dead":
            guess, place = self._dead_keys.press, (code, level)
            self._type(
                code, await asyncio.to_thread(guess, place, message.language, mac=message.mac)
            )
        elif len(key) > 1 or code.startswith("Numpad") or code in _MODIFIERS:
            self._press(code)
        elif self._is_shortcut(code, key):
            strokes = self._layout.strokes(key.lower()) if key.isascii() and key.isalpha() else ()
            self._dead_keys.cancel()
            self._strike(
                code, [Stroke(tuple(self._modifiers), strokes[0].keys if strokes else (code,))]
            )
        else:
            self._dead_keys.note((code, level), key)
            text = self._dead_keys.finish(key)
            if text == " " or (not self._layout.strokes(key) and _is_of_another_script(key)):
                self._press(code)
            else:
                self._type(code, text)

    def _is_shortcut(self, code: str, character: str) -> bool:
        """AltGr, Control with Alt, and a Mac's Option may all be held just to make a character."""
        held = self._modifiers - _SHIFT
        if not held:
            return False
        american = layouts.signs("us")
        unchanged = character in (american.get((code, 0)), american.get((code, 1)))
        if held & _META or not held & _ALT or (character.isascii() and character.isalnum()):
            return True
        if "AltRight" in self._translated:
            return False
        makes_one = held != {"AltLeft"} or character.isascii()
        return unchanged or not (makes_one and self._layout.strokes(character))

    def _type(self, code: str, text: str) -> None:
        self._strike(code, [stroke for each in text for stroke in self._layout.strokes(each)])

    def _strike(self, code: str, strokes: list[Stroke]) -> None:
        """A single key stays down with the visitor's, since a work may watch how long it is."""
        keys = [key for stroke in strokes for key in stroke.keys]
        held = keys[0] if len(keys) == 1 else None
        if (earlier := self._translated.get(code, code)) != held and earlier in self._guest_keys:
            self._send(earlier, False)
        self._translated[code] = held
        for stroke in strokes:
            self._hold_only(stroke.modifiers)
            for key in stroke.keys:
                self._send(key, True)
                if not held:
                    self._send(key, False)
            if len(stroke.keys) > 1:
                # A character's number counts once Alt is let go.
                self._send("AltLeft", False)
        if not held:
            self._restore_modifiers()

    def _press(self, code: str) -> None:
        if code in _MODIFIERS:
            self._modifiers.add(code)
        else:
            self._dead_keys.cancel()
            self._hold_only(self._modifiers)
        if (earlier := self._translated.pop(code, None)) and earlier != code:
            self._send(earlier, False)
        self._send(code, True)

    def _release(self, code: str) -> None:
        self._modifiers.discard(code)
        if code not in self._translated:
            self._send(code, False)
            return
        if held := self._translated.pop(code):
            self._send(held, False)
        if not any(self._translated.values()):
            self._restore_modifiers()

    def _restore_modifiers(self) -> None:
        """Not an Alt that was lifted, whose release would then open a menu."""
        self._hold_only(self._modifiers & (self._guest_keys | _SHIFT))

    def _hold_only(self, modifiers: Collection[str]) -> None:
        wanted = set(modifiers)
        if wanted & _SHIFT and (shifts := self._guest_keys & self._modifiers & _SHIFT):
            wanted = wanted - _SHIFT | shifts
        lifted = self._guest_keys & _MODIFIERS - wanted
        if lifted & _ALT & self._modifiers - self._translated.keys() and not wanted & _CONTROL:
            # Windows opens its menu when Alt goes down and up with no key between.
            self._send("ControlLeft", True)
            lifted.add("ControlLeft")
        for code in sorted(lifted):
            self._send(code, False)
        for code in sorted(wanted - self._guest_keys):
            self._send(code, True)

    def _send(self, code: str, down: bool) -> None:
        (self._guest_keys.add if down else self._guest_keys.discard)(code)
        self._display.key(code, down)


def _is_of_another_script(character: str) -> bool:
    """Such a keycap bears a Latin letter too, in its American place."""
    return (
        character.isalpha()
        and ord(character) > 0xFF
        and "LATIN" not in unicodedata.name(character, "")
    )
