"""`eaas descriptions`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eaas.base.text import printable
from eaas.cli.common import Data, Json, agent, complain, print_json, run, tell

if TYPE_CHECKING:
    from eaas.workflows.artifacts.spreadsheet.importing import Report

app = typer.Typer(
    name="descriptions", help="Describe many artifacts at once.", no_args_is_help=True
)


@app.command("import")
def import_(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV, TSV or XLSX file.")],
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show old and new values, and change nothing.")
    ] = False,
    skip_errors: Annotated[
        bool, typer.Option("--skip-errors", help="Take the good rows even if others have errors.")
    ] = False,
    encoding: Annotated[
        str | None, typer.Option(help="Of a CSV file that is not Unicode, such as windows-1252.")
    ] = None,
    sheet: Annotated[str | None, typer.Option(help="The name or number of a sheet.")] = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Take descriptions from a spreadsheet, by id, archival id or file name."""
    from eaas.workflows.artifacts.spreadsheet.importing import import_descriptions

    report = run(
        data,
        lambda installation: import_descriptions(
            installation,
            file,
            agent=agent(),
            dry_run=dry_run,
            skip_errors=skip_errors,
            encoding=encoding,
            sheet=sheet,
        ),
    )
    if report.ignored_columns:
        tell(f"Ignored columns: {', '.join(report.ignored_columns)}")
    if as_json:
        print_json(report)
    elif report.applied or dry_run:
        _print_changes(report)
    for error in report.errors:
        column = f", column {error.column}" if error.column else ""
        complain(f"{file}, row {error.row}{column}: {error.cause}")
    if report.errors and not skip_errors:
        complain("Nothing was changed. Correct these rows, or pass them over with --skip-errors.")
        raise typer.Exit(1)


def _print_changes(report: "Report") -> None:
    for change in report.changes:
        print(printable(f"Row {change.row}: {change.title} ({change.artifact})"))
        for name, values in change.fields.items():
            old, new = (json.dumps(values[end], ensure_ascii=False) for end in ("from", "to"))
            print(printable(f"  {name}: {old} → {new}"))
    changed = "changed" if report.applied else "would change"
    faulty = len({error.row for error in report.errors})
    print(f"{len(report.changes)} {changed}, {report.unchanged} unchanged, {faulty} with errors")
