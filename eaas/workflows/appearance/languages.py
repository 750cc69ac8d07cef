"""The languages that visitors can read: gettext catalogues, and the choice among them."""

import contextlib
import functools
import gettext
import io
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path

from babel import Locale, UnknownLocaleError
from babel.dates import format_date, format_time
from babel.lists import format_list
from babel.messages import Catalog
from babel.messages import Message as Entry
from babel.messages.pofile import PoFileError, read_po
from babel.numbers import format_decimal

from eaas.base import resources
from eaas.base.errors import BadInput
from eaas.base.messages import PLACEHOLDER, Message, fill
from eaas.base.text import decode_unicode, read_limited, tidy, unicode_encoding

SHIPPED = resources.FRONTEND / "locale"
TEMPLATE = SHIPPED / "messages.pot"
MOST_BYTES = 1_000_000
COUNTS = range(200)
"""Plural rules repeat with each hundred after the first."""

_MODEL_TRANSLATED = re.compile(r"(?mi)^#.*\bmodel-translated\b")
_CHARSET = re.compile(r"charset=([\w-]+)", re.I)
_RANGE = re.compile(r"\s*([a-z0-9_-]+|\*)\s*(?:;\s*q\s*=\s*([01](?:\.\d*)?)\s*)?")
_MOST_RANGES = 30


@dataclass(frozen=True)
class Translation:
    forms: tuple[str, ...]
    form_for: Callable[[int], int]


@dataclass(frozen=True, eq=False)
class Language:
    tag: str
    """As in HTML, such as `de` or `pt-BR`."""
    locale: Locale
    translations: Mapping[str, Translation] = field(default_factory=dict)
    model_translated: bool = False

    def gettext(self, id: str) -> str:
        return self.translations[id].forms[0] if id in self.translations else id

    def ngettext(self, id: str, plural: str, count: int) -> str:
        if (found := self.translations.get(id)) is None or len(found.forms) <= (
            form := found.form_for(count if count in COUNTS else 100 + count % 100)
        ):
            return id if count == 1 else plural
        return found.forms[form]

    def translate(self, text: str) -> str:
        """A marked message, or any text that the catalogue has word for word."""
        if not isinstance(text, Message):
            return self.gettext(text)
        if text.id not in self.translations:
            return text
        values = {
            name: self.translate(value) if isinstance(value, Message) else self.spell(value)
            for name, value in text.values.items()
        }
        if text.plural and isinstance(count := text.values["count"], int):
            return fill(self.ngettext(text.id, text.plural, count), values)
        return fill(self.gettext(text.id), values)

    def spell(self, value: object) -> object:
        """Numbers get the language's separators."""
        if isinstance(value, int | float):
            return format_decimal(value, locale=self.locale)
        return value

    def date(self, moment: datetime) -> str:
        return format_date(moment, "long", self.locale)

    def time(self, moment: datetime) -> str:
        return format_time(moment, "short", locale=self.locale)

    def enumeration(self, items: Iterable[str]) -> str:
        return format_list(list(items), locale=self.locale)

    @functools.cached_property
    def for_scripts(self) -> dict[str, object]:
        """What static/lib/gettext.js reads."""
        left_out = _rendered_by_the_server()
        wanted = {id: found for id, found in self.translations.items() if id not in left_out}
        plurals = [found for found in wanted.values() if len(found.forms) > 1]
        return {
            "messages": {id: found.forms for id, found in wanted.items()},
            "forms": [plurals[-1].form_for(count) if plurals else 0 for count in COUNTS],
        }


ENGLISH = Language("en", Locale("en", "GB"))


def load_languages(own_files: Iterable[Path]) -> dict[str, Language]:
    """By tag. An institution's messages take the place of the shipped ones, one by one."""
    languages = dict(_shipped())
    seen: dict[str, Path] = {}
    # A region's file builds on its language's.
    for path in sorted(own_files, key=lambda path: len(path.name)):
        own = read_language(path)
        if seen.setdefault(own.tag, path) != path:
            raise BadInput(f"{path}: {seen[own.tag].name} is for the same language; remove one")
        under = languages.get(own.tag) or languages.get(own.locale.language, ENGLISH)
        is_all_replaced = under.translations.keys() <= own.translations.keys()
        languages[own.tag] = Language(
            own.tag,
            ENGLISH.locale if own.tag == ENGLISH.tag else own.locale,
            {**under.translations, **own.translations},
            own.model_translated or (under.model_translated and not is_all_replaced),
        )
    return languages


def negotiate(accept_language: str, offered: Iterable[str]) -> str | None:
    """The offered tag that the header ranks highest, by the lookup of RFC 4647."""
    tags = {tag.lower(): tag for tag in offered}
    ranges = map(_RANGE.fullmatch, accept_language.lower().split(",")[:_MOST_RANGES])
    weights = {found[1].replace("_", "-"): float(found[2] or 1) for found in ranges if found}
    tags = {lower: tag for lower, tag in tags.items() if weights.get(lower) != 0}
    for wanted in sorted(filter(weights.get, weights), key=lambda tag: -weights[tag]):
        parts = wanted.split("-")[:4]
        shortened = ["-".join(parts[:length]) for length in range(len(parts), 0, -1)]
        related = [tag for tag in tags if wanted == "*" or tag.startswith(f"{parts[0]}-")]
        if found := next((tag for tag in shortened + related if tag in tags), None):
            return tags[found]
    return None


def locale_named(name: str, path: Path) -> tuple[str, Locale]:
    """The tag and the locale for a part of a file's name."""
    try:
        locale = Locale.parse(name.replace("-", "_"))
    except (ValueError, UnknownLocaleError):
        raise BadInput(f"{path}: “{name}” is not a language's code, such as de or pt-BR") from None
    first, *rest = re.split("[-_]", name)
    subtags = [part.title() if len(part) == 4 else part.upper() for part in rest]
    return "-".join([first.lower(), *subtags]), locale


def read_language(path: Path) -> Language:
    tag, locale = locale_named(path.stem, path)
    text = _decode(read_limited(path, MOST_BYTES), path)
    catalog = _parse(text, path, locale)
    try:
        form_for = gettext.c2py(catalog.plural_expr)
        if not all(0 <= form_for(count) < catalog.num_plurals for count in COUNTS):
            raise ValueError
    except (ValueError, ArithmeticError):
        raise BadInput(f"{path}: the header's Plural-Forms is not a valid rule") from None
    translations = {}
    for entry in catalog:
        ids, forms = forms_of(entry.id), forms_of(entry.string or "")
        if entry.id and any(forms) and not entry.fuzzy:
            _check(entry, f"{path}, line {entry.lineno}")
            translations[ids[0]] = Translation(forms, form_for)
    if not translations:
        raise BadInput(f"{path}: has no translated message; fill in a msgstr, or remove the file")
    return Language(tag, locale, translations, bool(_MODEL_TRANSLATED.search(text)))


def forms_of(text: str | Iterable[str]) -> tuple[str, ...]:
    return (text,) if isinstance(text, str) else tuple(text)


def _decode(data: bytes, path: Path) -> str:
    """An editor that saves as Unicode leaves the header's charset as it was."""
    with contextlib.suppress(UnicodeDecodeError):
        return tidy(data.decode(unicode_encoding(data)))
    if declared := _CHARSET.search(data.decode("latin-1")):
        with contextlib.suppress(UnicodeDecodeError, LookupError):
            return tidy(data.decode(declared[1]))
    return decode_unicode(data, path)


def _parse(text: str, path: Path, locale: Locale) -> Catalog:
    # Babel would drop a string's last letter where its closing quote is missing.
    for number, line in enumerate(lines := [line.strip() for line in text.split("\n")], 1):
        if not re.fullmatch(r'|#.*|(msg\w+(\[\d\])?\s+)?"([^"\\]|\\.)*"', line):
            raise BadInput(
                f"{path}, line {number}: should be msgid or msgstr, and then a text in straight "
                'quotes, with \\" for a quote inside it'
            )
    # Editors leave these unfilled, and Babel would stumble over them. The name gives the language.
    unused = re.compile(r'"(\S+-Date|Language|Content-Type):.*|.*nplurals=INTEGER.*', re.I)
    kept = "\n".join('""' if unused.fullmatch(line) else line for line in lines)
    try:
        return read_po(io.StringIO(kept), locale, abort_invalid=True)
    except PoFileError as error:
        cause = str(error).rpartition(" on ")[0]
        raise BadInput(f"{path}, line {error.lineno + 1}: not a valid .po file: {cause}") from error
    except (ValueError, LookupError) as error:
        raise BadInput(f"{path}: not a valid .po file: {error}") from error


def _check(entry: Entry, where: str) -> None:
    ids = forms_of(entry.id)
    known = set(PLACEHOLDER.findall(" ".join(ids)))
    for form in forms_of(entry.string or ""):
        if not form:
            raise BadInput(f"{where}: a plural form of “{ids[0]}” is empty")
        used = set(PLACEHOLDER.findall(form))
        if unknown := used - known:
            raise BadInput(f"{where}: “{ids[0]}” has no placeholder {{{min(unknown)}}}")
        # A form for one number alone may spell it out.
        if missing := known - used - ({"count"} if entry.pluralizable else set()):
            raise BadInput(f"{where}: the translation of “{ids[0]}” lacks {{{min(missing)}}}")


@functools.cache
def _shipped() -> dict[str, Language]:
    return {each.tag: each for each in [ENGLISH, *map(read_language, sorted(SHIPPED.glob("*.po")))]}


@functools.cache
def _rendered_by_the_server() -> frozenset[str]:
    with TEMPLATE.open("rb") as file:
        entries = list(read_po(file))
    return frozenset(
        id
        for entry in entries
        for id in forms_of(entry.id)[:1]
        if all(
            name.endswith(".html") or (name.endswith(".py") and PLACEHOLDER.search(id))
            for name, _ in entry.locations
        )
    )
