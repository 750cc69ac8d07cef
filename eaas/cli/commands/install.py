"""`eaas install`."""

from pathlib import Path
from typing import Annotated

import typer

from eaas.cli.common import Json, print_json, print_table

app = typer.Typer()


@app.command()
def install(
    name: Annotated[str | None, typer.Argument(help="Such as ruffle. By default, all.")] = None,
    archive: Annotated[
        Path | None,
        typer.Option("--from", metavar="FILE", help="A copy of its archive, to use no network."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Fetch what emulators need and no distribution packages, such as Ruffle."""
    from eaas.workflows.operations.downloads import install_downloads

    if archive and not name:
        raise typer.BadParameter("say what the file is, as in `eaas install ruffle --from FILE`")
    installed = install_downloads(name, archive)
    if as_json:
        print_json(installed)
    else:
        print_table((each.name, each.version, str(each.folder)) for each in installed)
