"""Commands that take artifacts out of the catalogue, and back in."""

import sys
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eaas.cli.common import Data, Json, agent, print_json, print_table, run, tell

if TYPE_CHECKING:
    from eaas.metadata.bag.writing import BagFile
    from eaas.workflows.app.installation import Installation

app = typer.Typer()


class Format(StrEnum):
    json = "json"
    xml = "xml"
    premis = "premis"
    mets = "mets"
    rdf = "rdf"
    dfxml = "dfxml"
    bag = "bag"
    csv = "csv"


@app.command()
def export(
    id: Annotated[
        str | None, typer.Argument(metavar="ID", help="The artifact's id; none for csv.")
    ] = None,
    format: Annotated[Format, typer.Option(case_sensitive=False)] = Format.json,
    output: Annotated[
        Path | None,
        typer.Option(
            "-o", "--output", help="Else to standard output. A bag is a folder, or a .zip file."
        ),
    ] = None,
    environment: Annotated[
        bool, typer.Option("--environment", help="Put the system disk and ROM in the bag.")
    ] = False,
    frozen: Annotated[
        bool, typer.Option("--frozen", help="Put the frozen state in the bag.")
    ] = False,
    profile: Annotated[
        str | None,
        typer.Option(help="Put in the bag what this profile, or environment, lacks for the work."),
    ] = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Write an artifact's metadata, a bag with its files, or the collection as CSV."""
    from eaas.workflows.archive.export import export_artifact, formats
    from eaas.workflows.archive.export.collection import collection_csv
    from eaas.workflows.archive.export.profile_bags import pack_gap

    if (id is None) != (format == Format.csv):
        raise typer.BadParameter("give an artifact's ID, or none with --format csv for them all")
    if (environment or frozen) and format != Format.bag:
        raise typer.BadParameter("--environment and --frozen go with --format bag")
    if profile and (format != Format.bag or environment or frozen):
        raise typer.BadParameter(
            "--profile goes with --format bag, without --environment or --frozen"
        )
    if format == Format.bag and output is None and sys.stdout.isatty():
        raise typer.BadParameter("a bag cannot be shown; give -o FOLDER or -o FILE.zip")

    async def bag(installation: "Installation", id: str) -> "list[BagFile]":
        record = await export_artifact(installation, id)
        packed = formats.package(record, environment=environment, frozen=frozen)
        gap = await pack_gap(installation, record, profile) if profile else None
        return formats.bag_files(installation, packed, gap)

    if id is None:
        _write(run(data, collection_csv), output)
    elif format == Format.bag:
        _write_bag(run(data, lambda i: bag(i, id)), id.strip().lower(), output)
    else:
        _write(formats.render(run(data, lambda i: export_artifact(i, id)), format), output)
    if output and as_json:
        print_json({"path": str(output), "format": format})


def _write(document: bytes, output: Path | None) -> None:
    from eaas.workflows.archive.export.output import save_file

    if output:
        save_file([document], output)
    else:
        sys.stdout.buffer.write(document)


def _write_bag(files: "list[BagFile]", name: str, output: Path | None) -> None:
    from eaas.cli.progress import progress_bar
    from eaas.metadata.bag.writing import zip_chunks
    from eaas.workflows.archive.export.output import save_bag

    stream = sys.stdout.buffer
    with progress_bar() as progress:
        advance = progress("Packing", sum(file.size for file in files))
        if output:
            save_bag(files, output, advance)
        else:
            stream.writelines(zip_chunks(files, name, advance))


@app.command("import")
def import_(
    path: Annotated[Path, typer.Argument(help="A bag, as a folder or ZIP, or a JSON export.")],
    files: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to look, by checksum, for files that it lacks."),
    ] = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Rebuild an artifact from its export, or list what is missing."""
    from eaas.cli.progress import progress_bar
    from eaas.workflows.archive.importing import Incomplete, import_artifact

    try:
        with progress_bar() as progress:
            imported = run(
                data,
                lambda i: import_artifact(
                    i, path, agent=agent(), administrator=True, files=files, progress=progress
                ),
            )
    except Incomplete as error:
        if as_json:
            print_json({"id": None, "missing": error.missing})
        raise
    if as_json:
        print_json(imported)
        return
    print_table([(imported.id, imported.environment or "-", imported.title)])
    for note in imported.notes:
        tell(note)
    for file in imported.missing:
        tell(f"Imported without {file}.")
    for need in imported.needs:
        tell(f"To play, it needs {need}.")
