"""How `eaas --help` groups and orders the commands."""

from typing import Any

from typer.core import TyperGroup

SECTIONS = {
    "Starting": "demo serve doctor",
    "Taking discs in": "inspect ingest scan folders survey",
    "Curating": "list files describe descriptions configure propose first-look vocabulary "
    "publish withdraw",
    "Environments": "environments drafts limits",
    "Preserving": "export import verify deps sparql obsolescence",
    "Converting": "copies convert advise converters",
    "People": "sign-in accounts tokens audit usage login logout",
    "Running a site": "jobs backup restore move-to-postgresql cluster",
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
