"""A visitor's dead keys.

Outside a text field a browser may report only that a key is dead, and then the bare letter. Its
accent is taken from the layout that fits the visitor's other keys and language best.
"""

import unicodedata

from eaas.emulation import layouts
from eaas.emulation.xkb import Place

_COUNTRIES = {
    "sv": "se", "da": "dk", "nb": "no", "nn": "no", "cs": "cz", "ca": "es", "en": "us-intl",
    "nl": "us-intl", "fr-ch": "ch-fr", "es-mx": "latam", "es-ar": "latam", "es-419": "latam",
}  # fmt: skip


class DeadKeys:
    def __init__(self) -> None:
        self._seen: dict[Place, str] = {}
        self._accent = self._alone = ""

    def note(self, place: Place, character: str) -> None:
        # A capital may come from Caps Lock, and an accented letter from a dead key.
        if not self._accent:
            self._seen[place] = character.lower()

    def press(self, place: Place, language: str, *, mac: bool) -> str:
        """Gives what is to be typed now. Blocks the first time."""
        if self._accent:
            return self.finish(" ")
        language = language.lower()
        spoken, _, region = language.partition("-")
        likely = [_COUNTRIES.get(language), region, _COUNTRIES.get(spoken, spoken)]
        guesses = []
        for order, name in enumerate(layouts.NAMES):
            signs = layouts.signs(name, mac=mac)
            if layouts.is_dead(accent := signs.get(place, "")):
                misfits = sum(signs.get(at, "").lower() != sign for at, sign in self._seen.items())
                rank = likely.index(name) if name in likely else len(likely)
                guesses.append((misfits, rank, order, accent, layouts.alone(accent, name, mac=mac)))
        if guesses:
            self._accent, self._alone = min(guesses)[-2:]
        return ""

    def finish(self, character: str) -> str:
        """What this character's key types, after any dead key before it."""
        accent, alone, self._accent = self._accent, self._alone, ""
        if not accent or not character.isascii() or character == alone:
            return character
        if character == " ":
            return alone
        composed = unicodedata.normalize("NFC", character + accent)
        # US-International makes no letters of an apostrophe and a consonant.
        joins = len(composed) == 1 and (alone not in ("'", '"') or ord(composed) <= 0xFF)
        return composed if joins else alone + character

    def cancel(self) -> None:
        self._accent = ""
