"""The `eaas` command, and how its help groups and orders the commands."""

import os
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from eaas import __version__
from eaas.base.errors import EaasError, describe_os_error
from eaas.base.modules import modules_of
from eaas.cli.common import Data, complain
from eaas.cli.terminal import use_stand_ins

SECTIONS = {
    "Starting": "demo serve doctor install",
    "Taking discs in": "inspect ingest media merge split identifiers scan folders survey",
    "Curating": "list files describe descriptions configure propose try first-look vocabulary "
    "publish withdraw",
    "Environments": "environments drafts limits",
    "Preserving": "export import verify delete deletions collect deps sparql obsolescence",
    "Converting": "copies convert advise converters",
    "People": "sign-in accounts tokens audit usage login logout",
    "Running a site": "jobs backup restore roll-back move-to-postgresql cluster",
}
_SECTION_OF = {name: section for section, names in SECTIONS.items() for name in names.split()}


class InSections(TyperGroup):
    """A command that is in no section is shown under “Commands”."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        listed = {name: self.commands[name] for name in _SECTION_OF}
        for name, command in listed.items():
            command.rich_help_panel = _SECTION_OF[name]  # type: ignore[attr-defined]
        self.commands = {**listed, **self.commands}


app = typer.Typer(
    cls=InSections,
    help="Emulation as a service for CD-ROM art and other legacy media.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for module in modules_of("eaas.cli.commands"):
    app.add_typer(module.app)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"eaas {__version__}")
        raise typer.Exit


@app.callback()
def _before_any_command(
    data: Data = None,
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    if data:
        os.environ["EAAS_DATA"] = str(data)


def main() -> None:
    use_stand_ins()
    try:
        app(prog_name="eaas")
    except EaasError as error:
        complain(str(error))
        sys.exit(1)
    except OSError as error:
        complain(describe_os_error(error))
        sys.exit(1)
