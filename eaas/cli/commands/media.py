"""Commands that look at media: `inspect`, `files`, `propose` and `verify`."""

import asyncio
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eaas.base.settings import data_folder
from eaas.base.text import human_size, printable
from eaas.cli.common import Data, Id, Json, Names, agent, print_json, print_table, run, tell

if TYPE_CHECKING:
    from eaas.media.findings import FoundFile
    from eaas.workflows.needs.proposals import Proposal

app = typer.Typer()


@app.command()
def inspect(
    path: Annotated[Path, typer.Argument(help="An image, sheet, archive or folder.")],
    names: Names = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Show what is on a disc and how it might run. Stores nothing."""
    from eaas.cli.progress import progress_bar
    from eaas.workflows.ingest import inspection

    with progress_bar() as progress:
        found = asyncio.run(inspection.inspect(data_folder(data), path, progress, names))
    if as_json:
        print_json(found)
        return
    print(printable(f"{', '.join(found.media)}: {found.container}"))
    print_table(
        (f"  track {track.number}", track.mode, f"{track.sectors:,} sectors", track.title)
        for track in found.tracks
    )
    for volume in found.filesystems:
        read_as = f", named in {volume.name_encoding}" if volume.name_encoding else ""
        print(printable(f"\n{volume.kind} “{volume.label}”, {len(volume.files):,} files{read_as}"))
        _print_files(volume.files)
    print()
    _print_proposal(found.proposal)
    for warning in found.warnings:
        tell(f"Warning: {warning}")


@app.command()
def files(id: Id, as_json: Json = False, data: Data = None) -> None:
    """List the files on an artifact's media."""
    from eaas.workflows.artifacts.files import all_files

    found = run(data, lambda installation: all_files(installation, id))
    if as_json:
        print_json(found)
    else:
        _print_files(found)


@app.command()
def propose(id: Id, as_json: Json = False, data: Data = None) -> None:
    """Rank the environments that suit an artifact, with reasons."""
    from eaas.workflows.needs.proposals import propose_for

    proposal = run(data, lambda installation: propose_for(installation, id))
    if as_json:
        print_json(proposal)
    else:
        _print_proposal(proposal)


@app.command()
def verify(as_json: Json = False, data: Data = None) -> None:
    """Check every stored file against its checksum. Exits with 1 if one is damaged."""
    from eaas.cli.progress import progress_bar
    from eaas.workflows.operations.fixity import verify as verify_store

    with progress_bar() as progress:
        report = run(data, lambda installation: verify_store(installation, agent(), progress))
    if as_json:
        print_json(report)
    else:
        outcome = "all intact" if report.ok else "some are damaged"
        print(f"Checked {report.files:,} files, {human_size(report.bytes)}: {outcome}.")
    for damage in report.problems:
        owner = f" of {damage.artifact}" if damage.artifact else ""
        tell(f"{damage.path}: {damage.problem} ({damage.what}{owner})")
    if not report.ok:
        tell("Restore these from a backup, or ingest the same discs again.")
        raise typer.Exit(1)


def _print_files(found: "Iterable[FoundFile]") -> None:
    print_table(
        (
            f"  {file.path}",
            human_size(file.size),
            file.modified.date() if file.modified else "",
            file.problem or " ".join(filter(None, [file.format_name, file.format_version])),
        )
        for file in found
    )


def _print_proposal(proposal: "Proposal") -> None:
    lines = [*proposal.reasons]
    for choice in proposal.environments:
        lines.append(f"\n{choice.id}" + (f", starting {choice.program}" if choice.program else ""))
        lines += [f"  {reason}" for reason in choice.reasons]
        lines += [f"  It needs {need}." for need in choice.needs]
    if not proposal.environments:
        lines.append(
            "No environment suits it. Say what it is for with `eaas describe platforms=…`."
        )
    print(printable("\n".join(lines)))
