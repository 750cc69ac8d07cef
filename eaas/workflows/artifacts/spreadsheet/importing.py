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
    database = installation.database
    async with database.read() if dry_run else database.write() as transaction:
        artifacts = list(await transaction.scalars(select(Artifact).order_by(Artifact.id)))
        environments = await current_revisions(transaction)
        edits, errors = await asyncio.to_thread(plan, table, columns, artifacts, environments)
        changes = [(edit, change) for edit in edits if (change := _change(edit)).fields]
        applied = not dry_run and (skip_errors or not errors)
        if applied:
            for edit, _ in changes:
                await apply_description(transaction, edit.artifact, edit.description, agent)
    return Report(
        applied=applied,
        sheet=table.sheet,
        columns={meaning: str(column) for meaning, column in columns.items()},
        ignored_columns=[str(column) for column in (*unknown, *_unheaded(table))],
        changes=[change for _, change in changes],
        unchanged=len(edits) - len(changes),
        errors=errors,
    )


def _change(edit: Edit) -> Change:
    fields = {
        name: {"from": old, "to": new}
        for name, new in edit.description.model_dump(exclude_unset=True).items()
        if (old := getattr(edit.artifact, name)) != new
    }
    return Change(edit.row, edit.artifact.id, edit.artifact.title, fields)


def _unheaded(table: Table) -> list[Column]:
    filled = {index for row in table.rows for index, cell in enumerate(row.cells) if cell}
    filled -= {index for index, cell in enumerate(table.header.cells) if cell}
    return [Column(index, "") for index in sorted(filled)]
