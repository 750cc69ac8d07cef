"""Which artifact each row of a spreadsheet is about, what it would change, and what is wrong."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from pydantic import ValidationError

from eaas.base.models import cause, location
from eaas.base.spreadsheet import Row, Table, Unreadable
from eaas.catalog.tables.artifacts import Artifact
from eaas.workflows.artifacts.records import Description
from eaas.workflows.artifacts.spreadsheet.columns import Column, one_value, read_date


class Mismatch(Exception):
    def __init__(self, column: str, cause: str) -> None:
        super().__init__(cause)
        self.column = column


class _Index:
    def __init__(self) -> None:
        self._artifacts: dict[str | Decimal, dict[str, Artifact]] = defaultdict(dict)

    def add(self, key: str | Decimal | None, artifact: Artifact) -> None:
        if key is not None:
            self._artifacts[key][artifact.id] = artifact

    def get(self, key: str | Decimal | None) -> list[Artifact]:
        return [] if key is None else list(self._artifacts.get(key, {}).values())


class Matcher:
    """Each look-up tries the exact spelling first, and then looser ones."""

    def __init__(self, artifacts: Iterable[Artifact]) -> None:
        self._ids, self._archival, self._loose_archival = _Index(), _Index(), _Index()
        self._names, self._stems = _Index(), _Index()
        for artifact in artifacts:
            self._ids.add(artifact.id, artifact)
            for known in filter(None, [artifact.archival_id, *artifact.known_as("archival id")]):
                self._archival.add(known, artifact)
                self._loose_archival.add(_loose(known), artifact)
            names = [artifact.source]
            for medium in artifact.media:
                names += [medium.name, *(original.name for original in medium.originals)]
            for name in map(_base_name, names):
                self._names.add(name, artifact)
                for stem in (name, _stem(name), _stem(_stem(name))):
                    self._stems.add(_loose(stem), artifact)

    def match(self, cells: Mapping[str, str]) -> Artifact:
        """The one artifact that the row's keys agree on. Only an archival id may be new."""
        look_ups = {"id": self._by_id, "file": self._by_file, "archival_id": self._by_archival_id}
        given = [column for column in look_ups if column in cells]
        if not given:
            raise Mismatch("", "the row has no id, archival id or file name")
        candidates: list[Artifact] = []
        for column in given:
            text = cells[column]
            found = look_ups[column](text)
            if column == "archival_id" and candidates and self._is_new(text, candidates):
                continue
            if not found:
                kind = "file name" if column == "file" else column.replace("_", " ")
                raise Mismatch(column, f"no artifact has the {kind} “{text[:200]}”")
            agreed = [artifact for artifact in candidates or found if artifact in found]
            if not agreed:
                raise Mismatch(
                    column,
                    f"“{text[:200]}” belongs to {_named(found)}, "
                    f"but the row is about {_named(candidates)}",
                )
            candidates = agreed
        if len(candidates) > 1:
            raise Mismatch(
                given[0],
                f"“{cells[given[0]][:200]}” could be {_named(candidates)}; "
                "give the artifact's id in a column “id”",
            )
        return candidates[0]

    def _is_new(self, text: str, candidates: list[Artifact]) -> bool:
        # 1997.10 is a new id beside another artifact's 1997.1.
        return not self._archival.get(text) and not any(
            is_respelling(text, artifact.archival_id) for artifact in candidates
        )

    def _by_id(self, text: str) -> list[Artifact]:
        # A column “ID” often holds the archive's ids.
        return self._ids.get(text.lower()) or self._by_archival_id(text)

    def _by_archival_id(self, text: str) -> list[Artifact]:
        return self._archival.get(text) or self._loose_archival.get(_loose(text))

    def _by_file(self, text: str) -> list[Artifact]:
        name = _base_name(text)
        return self._names.get(name) or self._stems.get(_loose(name))


def is_respelling(text: str, held: str | None) -> bool:
    """Whether the text is the held id in another letter case, or after Excel made it a number."""
    return held is not None and _loose(text) == _loose(held)


def _fold(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.casefold().split()))


def _loose(text: str) -> str | Decimal:
    return Decimal(text) if re.fullmatch(r"[0-9]{1,30}(\.[0-9]{1,30})?", text) else _fold(text)


def _base_name(path: str) -> str:
    return _fold(re.split(r"[\\/]", path.strip('"').rstrip("\\/"))[-1])


def _stem(name: str) -> str:
    return re.sub(r"(?<=.)\.[a-z][a-z0-9]{1,4}$", "", name)


def _named(artifacts: list[Artifact]) -> str:
    more = f" or {len(artifacts) - 3} more" if len(artifacts) > 3 else ""
    return " or ".join(f"“{artifact.title}” ({artifact.id})" for artifact in artifacts[:3]) + more


_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d\d")


@dataclass(frozen=True)
class RowError:
    row: int
    column: str | None
    cause: str


@dataclass(frozen=True)
class Edit:
    row: int
    artifact: Artifact
    description: Description


@dataclass
class _Draft:
    row: int
    artifact: Artifact | None = None
    values: dict[str, str] = field(default_factory=dict)
    columns: dict[str, Column] = field(default_factory=dict)
    """For each meaning, the first that the row fills."""
    description: Description | None = None
    faults: list[tuple[str | Column, str]] = field(default_factory=list)
    """The column or its meaning, and the cause."""


def plan(
    table: Table,
    columns: dict[str, list[Column]],
    artifacts: Iterable[Artifact],
    environments: Collection[str],
) -> tuple[list[Edit], list[RowError]]:
    """A row gives an edit or errors, never both."""
    matcher = Matcher(artifacts)
    drafts = []
    for row in table.rows:
        # Lists that were pasted together repeat their header.
        if row.cells != table.header.cells:
            draft = _read(row, table, columns)
            if draft.values or draft.faults:
                _match(draft, matcher)
                _validate(draft, environments)
                drafts.append(draft)
    _refuse_repeats(drafts)
    edits = [
        Edit(draft.row, draft.artifact, draft.description)
        for draft in drafts
        if draft.artifact and draft.description and not draft.faults
    ]
    errors = [
        RowError(draft.row, str(draft.columns.get(str(column), column)) or None, reason)
        for draft in drafts
        for column, reason in draft.faults
    ]
    return edits, errors


def _read(row: Row, table: Table, columns: dict[str, list[Column]]) -> _Draft:
    draft = _Draft(row.number)
    for meaning, alike in columns.items():
        filled = {}
        for column in alike:
            cell = row.cells[column.index] if column.index < len(row.cells) else ""
            if isinstance(cell, Unreadable):
                draft.faults.append((column, cell.cause))
            elif cell:
                filled[column] = cell
        if filled:
            draft.columns[meaning] = next(iter(filled))
            try:
                draft.values[meaning] = one_value(meaning, filled)
            except ValueError as error:
                draft.faults.append((meaning, str(error)))
    width = len(table.header.cells)
    if table.sheet is None and any(row.cells[width:]):
        reason = "more cells than headings; put text that holds the separator in quotation marks"
        draft.faults.append((Column(width, ""), reason))
    return draft


def _match(draft: _Draft, matcher: Matcher) -> None:
    # A column of whole numbers with gaps is often written out as 42.0.
    if whole := re.fullmatch(r"(\d+)\.0", draft.values.get("archival_id", "")):
        draft.values["archival_id"] = whole[1]
    try:
        draft.artifact = matcher.match(draft.values)
    except Mismatch as mismatch:
        draft.faults.append((mismatch.column, str(mismatch)))
    given = draft.values.get("archival_id", "")
    others = draft.artifact.known_as("archival id") if draft.artifact else []
    is_other = _loose(given) in map(_loose, others)
    if is_other or (draft.artifact and is_respelling(given, draft.artifact.archival_id)):
        del draft.values["archival_id"]
    elif _ROUNDED.fullmatch(given):
        reason = f"“{given}” is a long number that was rounded; format the column as text"
        draft.faults.append(("archival_id", reason))


def _validate(draft: _Draft, environments: Collection[str]) -> None:
    fields = {name: text for name, text in draft.values.items() if name in Description.model_fields}
    if year := fields.pop("year", None):
        try:
            # A certain year replaces a date that was written as uncertain.
            fields = {"display_date": ""} | read_date(year) | fields
            draft.columns.setdefault("display_date", draft.columns["year"])
        except ValueError as error:
            draft.faults.append(("year", str(error)))
    if (environment := fields.get("environment")) and environment.lower() not in environments:
        del fields["environment"]
        reason = f"no environment “{environment[:60]}”; there are {', '.join(environments)}"
        draft.faults.append(("environment", reason))
    try:
        draft.description = Description.model_validate(fields)
    except ValidationError as invalid:
        for fault in invalid.errors():
            draft.faults.append((str(next(iter(location(fault)), "")), cause(fault)))


def _refuse_repeats(drafts: list[_Draft]) -> None:
    """Neither of two such rows is taken, since either could be the right one."""
    groups: dict[tuple[str, str], list[_Draft]] = defaultdict(list)
    for draft in drafts:
        if draft.artifact:
            groups["", f"are about “{draft.artifact.title}” ({draft.artifact.id})"].append(draft)
            if given := draft.values.get("archival_id"):
                groups["archival_id", f"give the archival id “{given[:200]}”"].append(draft)
    for (column, shared), group in groups.items():
        if len(group) > 1:
            rows = ", ".join(str(draft.row) for draft in group[:10])
            more = "…" if len(group) > 10 else ""
            for draft in group:
                draft.faults.append((column, f"rows {rows}{more} {shared}"))
