"""Colours as people write them, and their contrast as WCAG 2 defines it."""

import re
from typing import NamedTuple

_STEPS = 100


class Colour(NamedTuple):
    red: int
    green: int
    blue: int

    @classmethod
    def parse(cls, text: str) -> "Colour":
        # Every command reads the settings, and few need Pillow.
        from PIL import ImageColor

        spelled = re.sub(r"^(?=([0-9a-f]{3}){1,2}$)", "#", text.strip().lower())
        try:
            channels = ImageColor.getrgb(spelled)
        except ValueError:
            channels = None
        if channels is None or len(channels) != 3 or max(channels) > 255:
            raise ValueError(f"“{text[:60]}” is not an opaque colour, such as #1d4f91 or navy")
        return cls(*channels)

    def __str__(self) -> str:
        return f"#{bytes(self).hex()}"

    @property
    def luminance(self) -> float:
        red, green, blue = (
            part / 12.92 if part <= 0.04045 else float(((part + 0.055) / 1.055) ** 2.4)
            for part in (channel / 255 for channel in self)
        )
        return 0.2126 * red + 0.7152 * green + 0.0722 * blue

    def contrast(self, other: "Colour") -> float:
        darker, lighter = sorted([self.luminance, other.luminance])
        return (lighter + 0.05) / (darker + 0.05)

    def mixed(self, other: "Colour", share: float) -> "Colour":
        return Colour(*(round(a + (b - a) * share) for a, b in zip(self, other, strict=True)))

    @property
    def is_dark(self) -> bool:
        return self.contrast(WHITE) > self.contrast(BLACK)

    def readable_on(self, ground: "Colour", ratio: float) -> "Colour":
        """Darkened or lightened no more than it must be. Any ground allows a ratio of 4.58."""
        extreme = WHITE if ground.is_dark else BLACK
        shades = (self.mixed(extreme, step / _STEPS) for step in range(_STEPS))
        return next((shade for shade in shades if shade.contrast(ground) >= ratio), extreme)


BLACK, WHITE = Colour(0, 0, 0), Colour(255, 255, 255)
