"""`eaas scan`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eaas.cli import trials
from eaas.cli.commands.folders import describe_move
from eaas.cli.common import Data, Json, agent, complain, print_json, print_table, run, tell

if TYPE_CHECKING:
    from eaas.workflows.ingest.scan.records import Report

app = typer.Typer()

_LINES_OF_A_KIND = 50


@app.command()
def scan(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A collection folder.")],
    include: Annotated[
        list[str] | None,
        typer.Option(metavar="PATTERN", help="Only such files. Repeatable; '' clears them."),
    ] = None,
    exclude: Annotated[
        list[str] | None,
        typer.Option(metavar="PATTERN", help="Not such files. Repeatable; '' clears them."),
    ] = None,
    ingest: Annotated[bool, typer.Option("--ingest", help="Ingest the works found.")] = False,
    trial: trials.Try = False,
    sidecars: Annotated[
        bool | None,
        typer.Option("--sidecars/--no-sidecars", help="Write each record beside its file."),
    ] = None,
    sidecar_folder: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the records there instead.")
    ] = None,
    allow_empty: Annotated[
        bool, typer.Option("--allow-empty", help="An empty folder or mount point is no mistake.")
    ] = False,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Record a folder's files, and report what has changed since its last scan.

    Patterns and the choice of sidecars are remembered for the folder. See also `eaas folders`.
    """
    from eaas.cli.progress import progress_bar
    from eaas.workflows.ingest.scan.folders import Choices
    from eaas.workflows.ingest.scan.run import scan as scan_folder

    if sidecar_folder and sidecars is False:
        raise typer.BadParameter("--sidecar-folder contradicts --no-sidecars")
    if trial and not ingest:
        raise typer.BadParameter("--try needs --ingest")
    choices = Choices(_patterns(include), _patterns(exclude), sidecar_folder or sidecars)
    with progress_bar() as progress:
        report = run(
            data,
            lambda installation: scan_folder(
                installation,
                folder,
                choices,
                agent=agent(),
                ingest=ingest,
                allow_empty=allow_empty,
                progress=progress,
            ),
        )
    for warning in report.warnings:
        tell(f"{warning.path}: {warning.cause}")
    for disc in report.ingested:
        for line in disc.warnings:
            tell(line)
    for refusal in report.not_ingested:
        complain(f"{refusal.path}: {refusal.cause}")
    works = {disc.id: disc.title for disc in report.ingested}
    tried = trials.try_works(data, works) if trial else None
    if as_json:
        print_json(dict(report) | {"trials": tried} if tried else report)
    else:
        _print_report(report)
        if tried and works:
            trials.print_report(tried)
    if report.not_ingested or (tried and len(tried.works) < len(works)):
        raise typer.Exit(1)


def _patterns(given: list[str] | None) -> list[str] | None:
    return [pattern for pattern in given if pattern] if given else None


def _print_report(report: "Report") -> None:
    from eaas.workflows.ingest.scan.records import Summary

    kinds = {
        "added": report.added,
        "changed": report.changed,
        "moved": [describe_move(move) for move in report.moved],
        "removed": report.removed,
        "skipped": [f"{skipped.path} ({skipped.cause})" for skipped in report.skipped],
        "ingested": [f"{disc.paths[0]} as {disc.id}" for disc in report.ingested],
        "left": [f"{left.path} ({left.cause})" for left in report.left_folders],
    }
    rows = []
    for kind, lines in kinds.items():
        rows += [(kind, line) for line in lines[:_LINES_OF_A_KIND]]
        if len(lines) > _LINES_OF_A_KIND:
            rows.append((kind, f"and {len(lines) - _LINES_OF_A_KIND:,} more; --json lists all"))
    print_table(rows)
    print(Summary.of(report))
    if report.left_folders:
        print("To take a folder that was left as one work, give it to `eaas ingest`.")
    if report.pending_moves:
        print(f"Moves to confirm: {report.pending_moves:,}. See `eaas folders moves DIR`.")
