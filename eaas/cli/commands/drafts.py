"""`eaas drafts`: environments in preparation."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from eaas.base.models import validated
from eaas.cli.commands.environments import Name, report
from eaas.cli.common import Data, Json, agent, print_json, print_table, run, tell

if TYPE_CHECKING:
    from eaas.workflows.app.installation import Installation
    from eaas.workflows.playback.drafts import DraftRecord

app = typer.Typer(name="drafts", help="Prepare an environment.", no_args_is_help=True)

NewId = Annotated[str | None, typer.Option("--as", metavar="ID", help="Save as a new environment.")]


@app.command()
def begin(
    environment: Annotated[str, typer.Argument(help="The environment to start from.")],
    media: Annotated[
        list[str] | None,
        typer.Argument(metavar="[MEDIUM]...", help="Installers: images, folders or artifact ids."),
    ] = None,
    blank_disk: Annotated[
        int | None, typer.Option(metavar="MB", help="Boot the installer against a blank disk.")
    ] = None,
    program: Annotated[
        str, typer.Option(metavar="PATH", help="For Wine: the installer to start.")
    ] = "",
    work: Annotated[
        str | None, typer.Option(metavar="ID", help="The work that it installs, and then starts.")
    ] = None,
    new_id: NewId = None,
    name: Name = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Begin a draft, to run in the browser or with `eaas drafts run`."""
    from eaas.workflows.artifacts.records import Description
    from eaas.workflows.ingest.intake import ingest
    from eaas.workflows.playback import drafts

    fields = {"environment": environment, "id": new_id, "name": name, "blank_disk_mb": blank_disk}
    plan = validated(drafts.Plan, fields | {"program": program, "work": work})
    named = {m: Path(m).exists() or not re.fullmatch(r"[0-9a-z]{12}", m) for m in media or []}

    async def ingest_and_begin(installation: "Installation") -> "DraftRecord":
        software = Description(kind="software")
        artifacts = [
            (await ingest(installation, [Path(m)], software, agent=agent())).artifact.id
            if is_path
            else m
            for m, is_path in named.items()
        ]
        return await drafts.begin(
            installation, plan.model_copy(update={"artifacts": artifacts}), agent()
        )

    draft = run(data, ingest_and_begin)
    if as_json:
        print_json(draft)
    else:
        print(draft.id)
        tell(f"Open it at /drafts/{draft.id} on the site that `eaas serve` starts.")


@app.command("run")
def run_(
    id: str,
    start_from: Annotated[
        str | None, typer.Option(metavar="DRIVE", help="disk, cdrom or floppy.")
    ] = None,
    data: Data = None,
) -> None:
    """Run a draft with no screen until the guest switches itself off."""
    from eaas.workflows.playback.drafts import StartChoice, run_until_switched_off

    kind = validated(StartChoice, {"start_from": start_from}).start_from
    run(data, lambda installation: run_until_switched_off(installation, id, agent(), kind))


@app.command()
def save(
    id: str,
    installed: Annotated[
        list[str] | None, typer.Option(metavar="'NAME VERSION'", help="What was installed.")
    ] = None,
    note: str = "",
    new_id: NewId = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Make a revision of what the draft's last session left on its disk."""
    from eaas.workflows.playback import drafts

    software = [_software(text) for text in installed or []]
    outcome = validated(drafts.Outcome, {"installed": software, "note": note, "id": new_id})
    report(run(data, lambda installation: drafts.save(installation, id, outcome, agent())), as_json)


@app.command("list")
def list_(as_json: Json = False, data: Data = None) -> None:
    """List the drafts."""
    from eaas.workflows.playback import drafts

    found = run(data, drafts.list_drafts)
    if as_json:
        print_json(found)
    else:
        print_table((d.id, d.environment, f"from {d.base}", d.agent) for d in found)


@app.command()
def discard(id: str, data: Data = None) -> None:
    """Give a draft up."""
    from eaas.workflows.playback import drafts

    run(data, lambda installation: drafts.discard(installation, id))


def _software(text: str) -> dict[str, Any]:
    named = re.fullmatch(r"(.+?)\s+v?(\d\S*)", text.strip())
    return {"name": named[1], "version": named[2]} if named else {"name": text}
