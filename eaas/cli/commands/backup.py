"""`eaas backup`, `eaas restore`, `eaas roll-back` and `eaas move-to-postgresql`."""

from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from eaas.base.errors import NotFound
from eaas.base.settings import data_folder
from eaas.base.text import human_size
from eaas.cli.common import Data, Json, Yes, ask_to_go_on, complain, print_json, run, tell

app = typer.Typer()

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The backup's folder.")]


@app.command()
def backup(
    folder: Folder,
    check: Annotated[
        bool, typer.Option("--check", help="Read the files that it holds already, and mend them.")
    ] = False,
    keep: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Remove all but the latest N snapshots.")
    ] = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Add a snapshot of the whole installation to a backup. The site can go on running."""
    from eaas.catalog.engine_selection import has_catalogue
    from eaas.cli.progress import progress_bar
    from eaas.workflows.operations.backup.saving import back_up

    # A mistyped --data must not give a snapshot of nothing, which --keep would then prefer.
    if not has_catalogue(data_folder(data)):
        raise NotFound(f"{data_folder(data)}: there is no catalogue here to back up")
    with progress_bar() as bar:
        report = run(data, lambda site: back_up(site, folder, check=check, keep=keep, progress=bar))
    if as_json:
        print_json(report)
    else:
        sizes = f"{human_size(report.bytes)}, of which {human_size(report.written)} new"
        print(f"Snapshot {report.snapshot}: {report.files:,} files, {sizes}.")
    for problem in report.problems:
        complain(problem)
    if report.problems:
        raise typer.Exit(1)


@app.command()
def restore(
    folder: Folder,
    snapshot: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Its name, or how that begins; else the latest."),
    ] = None,
    check: Annotated[
        bool, typer.Option("--check", help="Only check that the snapshot is whole.")
    ] = False,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Make a new data folder from a backup."""
    from eaas.cli.progress import progress_bar
    from eaas.workflows.operations.backup import restoring

    with progress_bar() as bar:
        if check:
            report = restoring.check(folder, snapshot, bar)
        else:
            report = restoring.restore(folder, snapshot, data_folder(data), bar)
    for warning in report.warnings:
        tell(warning)
    if as_json:
        print_json(report)
    else:
        outcome = "is whole" if check else f"is restored to {data_folder(data)}"
        sizes = f"{report.files:,} files, {human_size(report.bytes)}"
        print(f"Snapshot {report.snapshot} {outcome}: {sizes}.")


@app.command()
def roll_back(yes: Yes = False, as_json: Json = False, data: Data = None) -> None:
    """Put back the catalogue from before the last upgrade, so that the earlier eaas opens it."""
    from eaas.workflows.operations import rollback

    def confirm(taken_at: datetime) -> None:
        if not yes:
            tell(f"This sets aside all that was recorded since {taken_at:%Y-%m-%d %H:%M} UTC.")
            ask_to_go_on("Nothing was changed.")

    report = rollback.roll_back(data_folder(data), confirm)
    if as_json:
        print_json(report)
    else:
        print(f"The catalogue is as it was on {report.taken_at:%Y-%m-%d at %H:%M} UTC.")
        print(f"The one that it replaces is kept as {report.replaced_catalogue}")
        print("Now install the earlier eaas, since this one would upgrade the catalogue again.")


@app.command()
def move_to_postgresql(as_json: Json = False, data: Data = None) -> None:
    """Move the catalogue from SQLite to the empty database that database_url names."""
    from eaas.cli.progress import progress_bar
    from eaas.workflows.operations import database_transfer

    with progress_bar() as bar:
        report = database_transfer.move_to_postgresql(data_folder(data), bar)
    if as_json:
        print_json(report)
    else:
        print(f"Moved {report.rows:,} rows. {report.former_catalogue} is no longer used.")
