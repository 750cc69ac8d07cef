"""What the columns of a spreadsheet mean, and their cells as values of a description."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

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
}


def _plain(heading: str) -> str:
    """The same for “Accession No.”, “accession_number” and “dc:accession # (required)”."""
    words = re.sub(r"^(dc|dcterms)[:.]|\([^()]*\)", "", sort_key(heading[:200]))
    return re.sub(r"[\W_]", "", re.sub(r"(number|nr|#)\W*$", "no", words))


_FIELDS = {_plain(name): name for name in (*KEYS, *Description.model_fields)}
_HEADINGS = {
    _plain(word): name for name, words in _SYNONYMS.items() for word in words.split(",")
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

    def __str__(self) -> str:
        letter = column_letter(self.index)
        return f"{letter} ({self.heading[:60]})" if self.heading else letter


def read_columns(table: Table, source: object) -> tuple[dict[str, Column], list[Column]]:
    """The columns by meaning, and the others that have a heading."""
    headed = [
        Column(index, " ".join(cell.split()) if isinstance(cell, str) else "?")
        for index, cell in enumerate(table.header.cells)
        if cell
    ]
    known: dict[str, Column] = {}
    # A field's own name wins over a synonym: with Year and Date, Date is something else.
    for column in sorted(headed, key=_is_synonym):
        if meaning := _meaning(column.heading):
            first = known.setdefault(meaning, column)
            if first != column and _is_synonym(first) == _is_synonym(column):
                raise BadInput(
                    f"{source}, row {table.header.number}: the columns {first} and {column} "
                    f"both give the {meaning.replace('_', ' ')}; rename one of them"
                )
    if set(known) <= {"id", "file"}:
        raise BadInput(
            f"{source}, row {table.header.number}: no heading names a field; "
            f"the fields are {', '.join(Description.model_fields)}"
        )
    return known, [column for column in headed if column not in known.values()]


def _is_synonym(column: Column) -> bool:
    return _plain(column.heading) not in _FIELDS


def year_of(text: str) -> str:
    """The year of 1997.0, 1,997, May 1997 or a whole date. Raises ValueError for a range."""
    if number := re.fullmatch(r"(\d)[,.'’\s]?(\d{3})([.,]0+)?", text):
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
    for spelled in (text, f"1 {text}") if text[0].isalpha() else (text,):
        try:
            year = parse_date(spelled).year
        except ValueError:
            continue
        if year == 1905:
            raise ValueError(
                f"“{text}” looks like a year in a cell formatted as a date; format it as a number"
            )
        return str(year)
    raise ValueError(f"“{text[:60]}” is not one year or date; write a year such as 1997")
