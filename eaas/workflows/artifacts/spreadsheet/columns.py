"""What the columns of a spreadsheet mean, and their cells as values of a description."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from eaas.base.credits import credit_of, is_undated, years_in
from eaas.base.dates import parse_date
from eaas.base.errors import BadInput
from eaas.base.spreadsheet import Table, column_letter
from eaas.workflows.artifacts.records import Description, sort_key

KEYS = ("id", "archival_id", "file")
"""The columns by which a row finds its artifact."""

_SYNONYMS = {
    "id": "eaas id, artifact id, artefact id",
    "file": "file name, files, source, path, file path, folder, folder name, image file, "
    "disc image, disk image, iso, iso file, datei, dateiname, fichier",
    "archival_id": "identifier, archive id, accession, accession no, inventory, inventory no, "
    "inv no, object no, object id, catalogue no, catalog no, call no, reference, reference code, "
    "reference no, shelfmark, inventarnummer, signatur",
    "title": "work, work title, title of work, titel, titre",
    "artist": "artists, artist name, creator, creators, author, authors, maker, künstler, artiste",
    "year": "date, date created, created, date issued, issued, production year, "
    "year of production, year created, release year, publication year, jahr, année",
    "description": "abstract, summary, synopsis, beschreibung",
    "instructions": "how to play, how to interact, interaction",
    "rights": "copyright, licence, license, rights statement, rechte",
    "platforms": "platform, operating system, os, system, plattform",
    "program": "programme, executable, start program",
    "display_date": "date as written",
}
# Others, such as date.accessioned and description.provenance, are not about the work.
_QUALIFIED = {
    "archival_id": "identifier.other, identifier.local",
    "artist": "contributor.author, contributor.artist, contributor.creator, creator.author, "
    "creator.artist, creator.personal name, creator.corporate name",
    "description": "description.abstract, description.summary",
    "rights": "rights.license, rights.holder, rights.uri",
}
_JOINED_BY = {"description": "\n\n", "instructions": "\n\n", "rights": "\n\n", "platforms": ", "}
_LANGUAGE = r"\[([^\[\]]*)\]|@([\w-]+)$"
_DECORATION = rf"^(dc|dcterms|dct|dublin core) ?[:._] ?|\([^()]*\)|{_LANGUAGE}"


def _plain(heading: str) -> str:
    """The same for “Accession No.”, “accession_number” and “dc:accession # (required)”."""
    words = re.sub(_DECORATION, "", sort_key(heading[:200]))
    words = re.sub(
        r"^(artist|creator|author|maker|contributor\.author)[\W_]*\d\d?\W*$", r"\1", words
    )
    return re.sub(r"[\W_]", "", re.sub(r"(number|nr|#)\W*$", "no", words))


_FIELDS = {_plain(name): name for name in (*KEYS, *Description.model_fields)}
_HEADINGS = {
    _plain(word.strip()): name
    for name, words in (*_SYNONYMS.items(), *_QUALIFIED.items())
    for word in words.split(",")
} | _FIELDS


def _meaning(heading: str) -> str | None:
    """“Creator/Author” has one, since both its halves agree."""
    halves = {_HEADINGS.get(_plain(half)) for half in heading[:200].split("/")}
    return _HEADINGS.get(_plain(heading)) or (halves.pop() if len(halves) == 1 else None)


def header_score(cells: Sequence[str]) -> int:
    meanings = {_meaning(cell) for cell in cells if cell} - {None}
    return len(meanings) if meanings.intersection(KEYS) else 0


@dataclass(frozen=True)
class Column:
    index: int
    heading: str

    @property
    def language(self) -> str:
        """As in dc.title[en]."""
        found = re.search(_LANGUAGE, self.heading[:200])
        return (found[1] or found[2] or "") if found else ""

    def __str__(self) -> str:
        letter = column_letter(self.index)
        return f"{letter} ({self.heading[:60]})" if self.heading else letter


def read_columns(table: Table, source: object) -> tuple[dict[str, list[Column]], list[Column]]:
    """The columns by meaning, and the others that have a heading."""
    headed = [
        Column(index, " ".join(cell.split()) if isinstance(cell, str) else "?")
        for index, cell in enumerate(table.header.cells)
        if cell
    ]
    known: dict[str, list[Column]] = {}
    # A field's own name wins over a synonym: with Year and Date, Date is something else.
    for column in sorted(headed, key=_is_synonym):
        if meaning := _meaning(column.heading):
            alike = known.setdefault(meaning, [])
            if not alike or _is_synonym(alike[0]) == _is_synonym(column):
                alike.append(column)
    if set(known) <= {"id", "file"}:
        raise BadInput(
            f"{source}, row {table.header.number}: no heading names a field; "
            f"the fields are {', '.join(Description.model_fields)}"
        )
    used = {column for alike in known.values() for column in alike}
    return known, [column for column in headed if column not in used]


def one_value(meaning: str, cells: dict[Column, str]) -> str:
    """Of the filled cells that have one meaning. Raises ValueError where they disagree."""
    if meaning == "artist":
        names = [name for cell in cells.values() for name in cell.split("||")]
        return credit_of(names) if names[1:] else names[0]
    if meaning in _JOINED_BY:
        return _JOINED_BY[meaning].join(dict.fromkeys(cells.values()))
    (first, value), *others = sorted(cells.items(), key=lambda cell: bool(cell[0].language))
    for column, other in others:
        if other != value and not (meaning == "title" and column.language != first.language):
            raise ValueError(
                f"the columns {first} and {column} both give the {meaning.replace('_', ' ')}, "
                "and differ; empty or rename one of them"
            )
    return value


def _is_synonym(column: Column) -> bool:
    return _plain(column.heading) not in _FIELDS


def read_date(text: str) -> dict[str, str]:
    """The fields that a cell gives: a certain year, or else the date as written."""
    plain = unicodedata.normalize("NFKC", text[:200])
    if year := _certain_year(plain):
        return {"year": year}
    if years_in(plain) or is_undated(plain):
        return {"display_date": " ".join(text.split())}
    raise ValueError(f"“{text[:60]}” names no year; write one such as 1997, c. 1997 or 1996-1998")


def _certain_year(text: str) -> str | None:
    """That of 1997.0, 1,997, May 1997 or a whole date."""
    if number := re.fullmatch(r"(\d)[,.'’\s]?(\d{3})([.,]0+|0*[Ee]\+0?3)?", text):
        return number[1] + number[2]
    if re.fullmatch(r"\d{5}(\.\d+)?", text):
        raise ValueError(f"“{text}” may be a date shown as a number; format the cell as a date")
    if month := re.fullmatch(r"(\d{4})-(0[1-9]|1[0-2])", text):
        # 2003-04 is April, or the years 2003 and 2004.
        if int(month[2]) != int(month[1]) % 100 + 1:
            return month[1]
    elif numeric := re.fullmatch(r"(?:\d\d?[./-] ?){1,2}(\d{4})(?:,? \d\d?:\d\d.*)?", text):
        # The year is certain even where day and month are not.
        return numeric[1]
    for spelled in (text, f"1 {text}") if text[:1].isalpha() else (text,):
        try:
            year = parse_date(spelled).year
        except ValueError:
            continue
        if year == 1905:
            raise ValueError(
                f"“{text}” looks like a year in a cell formatted as a date; format it as a number"
            )
        return str(year)
    return None
