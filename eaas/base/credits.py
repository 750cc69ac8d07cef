"""Who made a work and when, as a catalogue writes it."""

import re
import unicodedata
from collections.abc import Iterable

_YEARS = re.compile(
    r"(?<!\d)(?P<year>(?:19|20|21)\d\d)(?!\d)"
    r"(?:(?P<decade>(?<=0)['’]?s\b|(?<=0)er\b)|\s?[-–—/]\s?(?P<until>\d\d?)(?![\d./-]))?"
    r"|(?<!\d)(?P<tens>(?:19|20)\d)[-?xu](?!\d)",
    re.I,
)
_UNDATED = re.compile(r"\W*(n\W*d|s\W*d|o\W*j|no date|undated|(date )?unknown)\W*", re.I)


def artists_in(credit: str) -> list[str]:
    """Only a semicolon separates them: “Ames, Ann” is one person, and “Ames & Berg” one duo."""
    return list(dict.fromkeys(filter(None, map(str.strip, credit.split(";")))))


def credit_of(artists: Iterable[str]) -> str:
    return "; ".join(artists_in(";".join(artists)))


def years_in(written: str) -> range:
    """From the first to the last that a date such as “c. 1997”, “1996–98” or “1990s” names."""
    years = []
    for found in _YEARS.finditer(unicodedata.normalize("NFKC", written)):
        first = int(found["year"] or f"{found['tens']}0")
        years.append(first)
        if found["decade"] or found["tens"]:
            years.append(first + 9)
        elif until := found["until"]:
            years.append(first + (int(until) - first) % 10 ** len(until))
    return range(min(years), max(years) + 1) if years else range(0)


def is_undated(written: str) -> bool:
    return _UNDATED.fullmatch(written) is not None
