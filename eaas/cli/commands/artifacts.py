"""Commands on artifacts that are in the catalogue."""

from pathlib import Path
from typing import Annotated

import typer

from eaas.base.models import validated
from eaas.cli.common import Data, Id, Json, agent, print_json, print_table, run
from eaas.cli.publishing import warn_of_unplayable

app = typer.Typer()


@app.command("list")
def list_(as_json: Json = False, data: Data = None) -> None:
    """List the artifacts."""
    from eaas.workflows.accounts.access import STAFF
    from eaas.workflows.artifacts.records import list_artifacts

    found, _ = run(data, lambda i: list_artifacts(i, STAFF, after=None, limit=2**31))
    if as_json:
        print_json(found)
    else:
        print_table(
            (a.id, "published" if a.published else "unpublished", a.environment or "-", a.title)
            for a in found
        )


@app.command()
def describe(
    id: Id,
    fields: Annotated[
        list[str], typer.Argument(metavar="FIELD=VALUE...", help="Such as year=1997.")
    ],
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Change an artifact's description or environment."""
    from eaas.workflows.artifacts import records

    if not all("=" in field for field in fields):
        raise typer.BadParameter("write each as FIELD=VALUE")
    description = validated(records.Description, dict(f.split("=", 1) for f in fields))
    artifact = run(data, lambda i: records.describe(i, id, description, agent()))
    if as_json:
        print_json(artifact)


@app.command()
def configure(
    id: Id,
    settings: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[NAME=VALUE]...",
            help="Such as windows_version=win95. With no value, it is the environment's again.",
        ),
    ] = None,
    reset: Annotated[bool, typer.Option("--reset", help="First remove every setting.")] = False,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Show or change how one work runs: its Windows version, screen, arguments and the like."""
    from eaas.workflows.artifacts.settings import change_settings, get_settings

    pairs = [setting.partition("=") for setting in settings or []]
    if not all(equals for _, equals, _ in pairs):
        raise typer.BadParameter("write each as NAME=VALUE")
    typed = {name.strip().lower().replace("-", "_"): value.strip() for name, _, value in pairs}
    if typed or reset:
        now = run(data, lambda i: change_settings(i, id, typed, agent(), reset=reset))
    else:
        now = run(data, lambda i: get_settings(i, id))
    if as_json:
        print_json(now)
    else:
        print_table(
            (name, ", ".join(value) if isinstance(value, tuple) else str(value))
            for name, value in now.values().items()
        )


@app.command()
def publish(id: Id, as_json: Json = False, data: Data = None) -> None:
    """Open an artifact to visitors."""
    _set_published(id, True, as_json, data)


@app.command()
def withdraw(id: Id, as_json: Json = False, data: Data = None) -> None:
    """Close an artifact to visitors."""
    _set_published(id, False, as_json, data)


def _set_published(id: str, published: bool, as_json: bool, data: Path | None) -> None:
    from eaas.workflows.artifacts.records import set_published

    artifact = run(data, lambda i: set_published(i, id, published, agent()))
    if published:
        warn_of_unplayable(data, {artifact.id: artifact.title})
    if as_json:
        print_json(artifact)
    else:
        print_table([(artifact.id, "published" if published else "unpublished", artifact.title)])
