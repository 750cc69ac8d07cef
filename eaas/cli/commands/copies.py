"""`eaas copies` and `eaas obsolescence`."""

from pathlib import Path
from typing import Annotated

import typer

from eaas.cli.common import Data, Id, Json, agent, complain, print_json, print_table, run, tell

app = typer.Typer()


@app.command()
def copies(
    id: Id,
    remake: Annotated[
        bool, typer.Option("--remake", help="Only make its present copies again.")
    ] = False,
    delete: Annotated[bool, typer.Option("--delete", help="Only delete its copies.")] = False,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Make an access copy of each picture, sound, movie and text on an artifact's media.

    Files that have their copy are skipped, so an interrupted run goes on where it stopped.
    """
    from eaas.cli.progress import progress_bar
    from eaas.workflows.copies.whole_disc import convert_disc

    if remake and delete:
        raise typer.BadParameter("give --remake or --delete, not both")
    if remake or delete:
        (_remake if remake else _delete)(id, as_json, data)
        return
    with progress_bar() as progress:
        state = run(data, lambda installation: convert_disc(installation, id, agent(), progress))
    for failure in state.failures:
        complain(failure.cause)
    if as_json:
        print_json(state.model_dump(exclude={"running", "problem"}))
    else:
        print(f"{state.converted} of {state.total} converted, {state.failed} failed.")
    if state.failed:
        raise typer.Exit(1)


@app.command()
def obsolescence(as_json: Json = False, data: Data = None) -> None:
    """The formats at risk in the collection, why, and the works that hold them."""
    from eaas.workflows.accounts.access import STAFF
    from eaas.workflows.copies.obsolescence import formats_at_risk

    formats = run(data, lambda installation: formats_at_risk(installation, STAFF))
    if as_json:
        print_json(formats)
        return
    for format in formats:
        print_table([(format.name, format.puid or "", format.reason)])
        print_table(("", work.id, work.title) for work in format.works)
    if not formats:
        tell("No work holds a format that is marked as at risk.")


def _remake(id: str, as_json: bool, data: Path | None) -> None:
    from eaas.cli.progress import progress_bar
    from eaas.workflows.copies.deleting import remake_copies

    with progress_bar() as progress:
        result = run(data, lambda installation: remake_copies(installation, id, agent(), progress))
    for failure in result.failures:
        complain(failure)
    if as_json:
        print_json(result)
    else:
        print(f"{result.remade} made again, {len(result.failures)} failed.")
    if result.failures:
        raise typer.Exit(1)


def _delete(id: str, as_json: bool, data: Path | None) -> None:
    from eaas.workflows.copies.deleting import delete_copies

    count = run(data, lambda installation: delete_copies(installation, id, agent()))
    if as_json:
        print_json({"deleted": count})
    else:
        print(f"{count} deleted.")
