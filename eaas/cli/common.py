"""Options and output that all commands share."""

import asyncio
import getpass
import json
import sys
from collections.abc import Awaitable, Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer
from pydantic_core import to_jsonable_python

from eaas.base.errors import Conflict
from eaas.base.settings import Settings, data_folder
from eaas.base.text import printable
from eaas.media.name_encodings import encoding_named

if TYPE_CHECKING:
    from eaas.workflows.app.installation import Installation

T = TypeVar("T")

Data = Annotated[
    Path | None,
    typer.Option(
        "--data",
        metavar="DIR",
        help="The data folder; else $EAAS_DATA, else your user data folder.",
    ),
]
Id = Annotated[str, typer.Argument(metavar="ID", help="The artifact's id.")]
Names = Annotated[
    str | None,
    typer.Option(
        "--names",
        metavar="ENCODING",
        help="The encoding of old file names, such as shift_jis or cp1251; else it is detected.",
        callback=lambda name: name and encoding_named(name),
    ),
]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask for confirmation.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]


def run(
    data: Path | None,
    workflow: "Callable[[Installation], Awaitable[T]]",
    settings: Settings | None = None,
) -> T:
    from eaas.workflows.app.installation import open_installation

    async def in_installation() -> T:
        async with open_installation(data_folder(data), settings) as installation:
            return await workflow(installation)

    return asyncio.run(in_installation())


def agent() -> str:
    """Who is at the command line, for the record."""
    try:
        return f"{getpass.getuser()} (command line)"
    except (KeyError, OSError):
        return "command line"


def print_json(document: Any) -> None:
    print(json.dumps(to_jsonable_python(document), indent=2))


def print_table(rows: Iterable[Sequence[object]]) -> None:
    cells = [[printable(str(cell)).replace("\n", " ") for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def ask_to_go_on(otherwise: str) -> None:
    if not sys.stdin.isatty():
        raise Conflict(f"{otherwise} To confirm, add --yes.")
    if not typer.confirm("Go on?", err=True):
        raise Conflict(otherwise)


def tell(message: str) -> None:
    """Say something that is not the command's result."""
    print(printable(message), file=sys.stderr)


def complain(message: str) -> None:
    tell(f"eaas: {message}")
