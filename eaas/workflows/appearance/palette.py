"""The site's colours, derived from the two that an institution chooses so that text can be read."""

from eaas.base.colours import BLACK, WHITE, Colour
from eaas.base.settings import Settings

# As in static/lib/site.css.
_PAPER, _ACCENT, _GOOD = "#f6f3ec", "#9a3b26", "#2c6140"
_LIGHTEST_IN_KIOSK = "#1c1b19"
# WCAG asks for 4.5 in text, and 3 in the edges of controls.
_BODY, _QUIET, _TEXT, _EDGE = 14, 6, 4.6, 3.1


def palette(paper: Colour, accent: Colour) -> dict[str, Colour]:
    """By the names of the style sheets' properties."""
    return {
        "paper": paper,
        # Away from the text's colour, so that what is readable on paper is so on a card.
        "card": paper.mixed(BLACK, 0.3) if paper.is_dark else paper.mixed(WHITE, 0.7),
        "ink": paper.readable_on(paper, _BODY),
        "quiet": paper.readable_on(paper, _QUIET),
        "rule": paper.readable_on(paper, 1.4),
        "edge": paper.readable_on(paper, _EDGE),
        "accent": accent.readable_on(paper, _TEXT),
        "good": Colour.parse(_GOOD).readable_on(paper, _TEXT),
    }


def style_sheet(settings: Settings) -> str | None:
    if not (settings.accent_colour or settings.background_colour):
        return None
    paper = Colour.parse(settings.background_colour or _PAPER)
    accent = Colour.parse(settings.accent_colour or _ACCENT)
    page = {f"--{name}": str(colour) for name, colour in palette(paper, accent).items()}
    page |= {"--logo-ground": str(paper), "color-scheme": "dark" if paper.is_dark else "light"}
    if settings.accent_colour:
        page |= {
            "--band": f"0.4rem solid {accent}",
            "--disc-filter": "grayscale(1) brightness(1.5)",
            "--primary": "var(--accent)",
            "--accent-on-dark": str(accent.readable_on(Colour.parse(_LIGHTEST_IN_KIOSK), 7)),
        }
    return ":root {\n" + "".join(f"  {name}: {value};\n" for name, value in page.items()) + "}\n"
