"""`eaas doctor`."""

import typer

from eaas.base.settings import data_folder
from eaas.cli.common import Data, Json, print_json, print_table

app = typer.Typer()


@app.command()
def doctor(as_json: Json = False, data: Data = None) -> None:
    """Say what is present, what is missing and how to get it."""
    from eaas.workflows.operations.doctor import diagnose

    diagnosis = diagnose(data_folder(data))
    if as_json:
        print_json(diagnosis)
    else:
        print_table(
            (
                "ok" if check.ok else "MISSING" if check.required else "absent",
                check.name,
                check.detail,
            )
            for check in diagnosis.checks
        )
    if not diagnosis.ok:
        raise typer.Exit(1)
