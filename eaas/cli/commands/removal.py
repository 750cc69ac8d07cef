"""`eaas delete`, `eaas deletions` and `eaas collect`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eaas.base.text import human_size, printable
from eaas.cli.common import (
    Data,
    Id,
    Json,
    Yes,
    agent,
    ask_to_go_on,
    print_json,
    print_table,
    run,
    tell,
)

if TYPE_CHECKING:
    from eaas.workflows.operations.deletions import DeletionReport

app = typer.Typer()

Backups = Annotated[
    list[Path] | None,
    typer.Option(metavar="DIR", help="A backup to search, besides those that eaas knows of."),
]
_LONGEST_REASON = 500


@app.command()
def delete(
    id: Id,
    yes: Yes = False,
    reason: Annotated[str, typer.Option(help="Why, for the record.")] = "",
    backup: Backups = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Delete an artifact for ever, with its history and the stored files that only it uses."""
    from eaas.workflows.accounts.audit import Actor
    from eaas.workflows.operations.deletions import report_on
    from eaas.workflows.removal.deleting import consequences, delete_artifact

    if len(reason) > _LONGEST_REASON:
        raise typer.BadParameter(f"at most {_LONGEST_REASON} characters", param_hint="--reason")
    if not yes:
        work = run(data, lambda i: consequences(i, id))
        files = f"{_files(work.files)} ({human_size(work.bytes)})"
        tell(f"This deletes “{work.title}” for ever, with its history and {files}.")
        if work.kept_changes:
            tell(f"Users who lose the changes that they have kept: {work.kept_changes}.")
        ask_to_go_on("Nothing was deleted.")
    deleted = run(data, lambda i: delete_artifact(i, id, Actor(agent()), printable(reason.strip())))
    _show(run(data, lambda i: report_on(i, deleted.id, backup or ())), as_json)


@app.command()
def deletions(
    id: Annotated[str | None, typer.Argument(metavar="[ID]", help="A deleted artifact.")] = None,
    backup: Backups = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """List what has been deleted, or say which backups still hold one artifact's files."""
    from eaas.base.paging import PageQuery
    from eaas.workflows.operations.deletions import list_deletions, report_on

    if id:
        _show(run(data, lambda i: report_on(i, id, backup or ())), as_json)
        return
    found, _ = run(data, lambda i: list_deletions(i, PageQuery.model_construct(limit=2**31)))
    if as_json:
        print_json(found)
    elif found:
        print_table((d.id, d.at.date(), d.agent, d.title, d.reason) for d in found)
    else:
        tell("Nothing has been deleted.")


@app.command()
def collect(
    yes: Yes = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only count them.")] = False,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Remove the stored files that nothing uses. The site can go on running."""
    from eaas.workflows.removal import unreferenced

    found = run(data, unreferenced.find_unreferenced)
    if found.files and not dry_run:
        if not yes:
            tell(f"This removes {_files(found.files)} ({human_size(found.bytes)}) for ever.")
            ask_to_go_on("Nothing was deleted.")
        found = run(data, lambda i: unreferenced.collect(i, agent()))
    if as_json:
        print_json(found)
    else:
        verb = "Nothing uses" if dry_run else "Removed"
        amount = f"{verb} {_files(found.files)}, {human_size(found.bytes)}."
        print(amount if found.files else "Every stored file is in use.")


def _files(count: int) -> str:
    return "1 stored file" if count == 1 else f"{count:,} stored files"


def _show(report: "DeletionReport", as_json: bool) -> None:
    if as_json:
        print_json(report)
        return
    lines = [f"Deleted “{report.title}” ({report.id}), and freed {_files(report.freed)}."]
    if report.shared:
        lines.append(f"Kept {_files(report.shared)} that something else uses.")
    if report.waiting:
        lines.append(f"{_files(report.waiting)} will go once no session or ingest is using them.")
    for backup in report.backups:
        if backup.files:
            lines.append(f"The backup {backup.folder} still holds {backup.files:,} of its files.")
            lines += (f"  Snapshot {name}" for name in backup.snapshots)
        if backup.problem:
            lines.append(f"The backup {backup.folder} may hold its files: {backup.problem}.")
    if not report.backups:
        lines.append("No backup that eaas knows of holds the freed files.")
    print(printable("\n".join(lines)))
