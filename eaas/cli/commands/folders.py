"""`eaas folders`."""

from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, TypeVar

import typer

from eaas.base.errors import BadInput
from eaas.base.models import validated
from eaas.base.text import human_size
from eaas.cli.common import Data, Json, agent, print_json, print_table, run

if TYPE_CHECKING:
    from eaas.workflows.app.installation import Installation
    from eaas.workflows.ingest.scan.records import FileRecord, Move

T = TypeVar("T")

app = typer.Typer(
    name="folders", help="What scans have recorded: files, notes and moves.", no_args_is_help=True
)

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A scanned folder.")]
File = Annotated[Path, typer.Argument(metavar="FILE", help="Where a scanned file is, or was.")]


@app.command("list")
def list_(as_json: Json = False, data: Data = None) -> None:
    """List the scanned folders."""
    from eaas.workflows.ingest.scan.folders import list_folders

    found = run(data, list_folders)
    if as_json:
        print_json(found)
        return
    print_table(
        (
            folder.path,
            f"{folder.files:,} files",
            f"{folder.scanned_at:%Y-%m-%d %H:%M} UTC" if folder.scanned_at else "never scanned",
            folder.problem or "",
        )
        for folder in found
    )


@app.command()
def files(
    folder: Folder,
    state: Annotated[
        Literal["present", "missing", "excluded"] | None, typer.Option(help="Only such files.")
    ] = None,
    noted: Annotated[bool, typer.Option("--noted", help="Only files that have notes.")] = False,
    search: Annotated[str, typer.Option(help="Only paths that hold this text.")] = "",
    as_json: Json = False,
    data: Data = None,
) -> None:
    """List the records of a folder's files."""
    from eaas.workflows.ingest.scan.files import FileQuery, every_file

    query = validated(FileQuery, {"state": state, "noted": noted, "search": search, "limit": 1000})
    found = _with_folder(data, folder, lambda installation, id: every_file(installation, id, query))
    if as_json:
        print_json(found)
    else:
        print_table((f.state, human_size(f.size), f.puid or "-", f.path) for f in found)


@app.command()
def show(file: File, as_json: Json = False, data: Data = None) -> None:
    """Show a file's record and its notes."""
    from eaas.workflows.ingest.scan.files import locate

    _print_file(run(data, lambda installation: locate(installation, file)), as_json)


@app.command()
def note(
    file: File,
    text: Annotated[str, typer.Argument(metavar="TEXT")],
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Add a note to a file's record."""
    from eaas.workflows.ingest.scan.files import NewNote, add_note

    new = validated(NewNote, {"text": text})
    record = _with_file(
        data, file, lambda installation, id: add_note(installation, id, new, agent())
    )
    _print_file(record, as_json)


@app.command("delete-note")
def delete_note(
    file: File,
    number: Annotated[int, typer.Argument(metavar="NUMBER", help="As `show` gives it.")],
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Delete one of a file's notes."""
    from eaas.workflows.ingest.scan.files import delete_note as delete

    _print_file(_with_file(data, file, lambda i, id: delete(i, id, number)), as_json)


@app.command()
def moves(
    folder: Folder,
    confirm: Annotated[
        bool, typer.Option("--confirm", help="Confirm, and list, all that are not ambiguous.")
    ] = False,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """List the moves that wait for confirmation."""
    from eaas.workflows.ingest.scan.moves import confirm_clear_moves, list_moves

    found = _with_folder(data, folder, confirm_clear_moves if confirm else list_moves)
    if as_json:
        print_json(found)
    else:
        print_table(("confirmed" if confirm else "waiting", describe_move(m)) for m in found)


@app.command()
def confirm(
    file: File,
    to: Annotated[
        Path | None,
        typer.Argument(metavar="[TO]", help="Where it is now, if that is ambiguous or not found."),
    ] = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Confirm that a missing file has moved. Its notes and its artifact go with it."""
    from eaas.workflows.ingest.scan.files import locate
    from eaas.workflows.ingest.scan.moves import confirm_move

    async def confirm_it(installation: "Installation") -> "FileRecord":
        source = await locate(installation, file)
        target = await locate(installation, to) if to else None
        if target and target.folder != source.folder:
            raise BadInput(f"{to}: in another scanned folder than {file}")
        return await confirm_move(installation, source.id, target.path if target else None)

    _print_file(run(data, confirm_it), as_json)


@app.command()
def reject(file: File, as_json: Json = False, data: Data = None) -> None:
    """Say that a missing file has not moved. Its record and notes are kept."""
    from eaas.workflows.ingest.scan.moves import reject_move

    _print_file(_with_file(data, file, reject_move), as_json)


@app.command()
def forget(
    folder: Folder,
    discard_notes: Annotated[
        bool, typer.Option("--discard-notes", help="Even if its files have notes.")
    ] = False,
    data: Data = None,
) -> None:
    """Drop a folder's records. Its files, sidecars and artifacts stay."""
    from eaas.workflows.ingest.scan.folders import forget_folder

    _with_folder(data, folder, lambda i, id: forget_folder(i, id, discard_notes=discard_notes))


def describe_move(move: "Move") -> str:
    more = f" or {move.more_candidates:,} more" if move.more_candidates else ""
    where = move.to or f"perhaps {' or '.join(move.candidates)}{more}"
    return f"{move.source} -> {where}"


def _with_folder(
    data: Path | None, path: Path, workflow: "Callable[[Installation, str], Awaitable[T]]"
) -> T:
    from eaas.workflows.ingest.scan.folders import folder_id

    async def found(installation: "Installation") -> T:
        return await workflow(installation, await folder_id(installation, path))

    return run(data, found)


def _with_file(
    data: Path | None, path: Path, workflow: "Callable[[Installation, int], Awaitable[T]]"
) -> T:
    from eaas.workflows.ingest.scan.files import locate

    async def found(installation: "Installation") -> T:
        return await workflow(installation, (await locate(installation, path)).id)

    return run(data, found)


def _print_file(record: "FileRecord", as_json: bool) -> None:
    if as_json:
        print_json(record)
        return
    format = (record.puid, record.format_name, record.format_version)
    rows = [
        ("Path", record.path),
        ("State", record.state),
        ("Size", human_size(record.size)),
        ("SHA-256", record.sha256),
        ("Format", " ".join(filter(None, format))),
        ("Problem", record.problem),
        ("Artifact", record.artifact),
        *(("Once at", path) for path in record.earlier_paths),
        *((f"Note {n.id}", f"{n.text} ({n.agent}, {n.at:%Y-%m-%d})") for n in record.notes),
    ]
    print_table(row for row in rows if row[1])
