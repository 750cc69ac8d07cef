"""Taking descriptions from a spreadsheet: every row, or none."""

import asyncio
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from sqlalchemy import select

from eaas.base.spreadsheet import Table, read_table
from eaas.catalog.revisions import current_revisions
from eaas.catalog.tables.artifacts import Artifact
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import apply_description
from eaas.workflows.artifacts.spreadsheet.columns import Column, header_score, read_columns
from eaas.workflows.artifacts.spreadsheet.plan import Edit, RowError, plan

_WANTED = "one of them must be “id”, “archival id” or “file”"
_ARTIFACTS_AT_ONCE = 500


@dataclass(frozen=True)
class Change:
    row: int
    artifact: str
    title: str
    """Before the change."""
    fields: dict[str, dict[str, Any]]
    """The value of each, `from` and `to`."""


@dataclass(frozen=True)
class Report:
    applied: bool
    sheet: str | None
    columns: dict[str, str]
    ignored_columns: list[str]
    changes: list[Change]
    unchanged: int
    errors: list[RowError]
    version: int = 1


async def import_descriptions(
    installation: Installation,
    path: Path,
    *,
    agent: str,
    dry_run: bool = False,
    skip_errors: bool = False,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Report:
    table = await asyncio.to_thread(
        read_table, path, header_score, _WANTED, encoding=encoding, sheet=sheet
    )
    columns, unknown = read_columns(table, path)
    async with installation.database.read() as transaction:
        artifacts = list(await transaction.scalars(select(Artifact).order_by(Artifact.id)))
        environments = await current_revisions(transaction)
    edits, errors = await asyncio.to_thread(plan, table, columns, artifacts, environments)
    changes = [(edit, change) for edit in edits if (change := _change(edit)).fields]
    applied = not dry_run and (skip_errors or not errors)
    if applied:
        await _apply(installation, [edit for edit, _ in changes], agent)
    return Report(
        applied=applied,
        sheet=table.sheet,
        columns={meaning: ", ".join(map(str, its)) for meaning, its in columns.items()},
        ignored_columns=[str(column) for column in (*unknown, *_unheaded(table))],
        changes=[change for _, change in changes],
        unchanged=len(edits) - len(changes),
        errors=errors,
    )


async def _apply(installation: Installation, edits: list[Edit], agent: str) -> None:
    """To the artifacts as they are by now, so that the events keep the right old values."""
    async with installation.database.write() as transaction:
        for start in range(0, len(edits), _ARTIFACTS_AT_ONCE):
            batch = edits[start : start + _ARTIFACTS_AT_ONCE]
            query = select(Artifact).where(Artifact.id.in_([edit.artifact.id for edit in batch]))
            present = {artifact.id: artifact for artifact in await transaction.scalars(query)}
            for edit in batch:
                artifact = present[edit.artifact.id]
                await apply_description(transaction, artifact, edit.description, agent)


def _change(edit: Edit) -> Change:
    fields = edit.description.changes_to(edit.artifact)
    return Change(edit.row, edit.artifact.id, edit.artifact.title, fields)


def _unheaded(table: Table) -> list[Column]:
    filled = {index for row in table.rows for index, cell in enumerate(row.cells) if cell}
    filled -= {index for index, cell in enumerate(table.header.cells) if cell}
    return [Column(index, "") for index in sorted(filled)]
