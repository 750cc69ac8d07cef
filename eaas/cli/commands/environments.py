"""`eaas environments`."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
import yaml

from eaas.cli.common import Data, Json, agent, print_json, print_table, run, tell

if TYPE_CHECKING:
    from eaas.workflows.environments.readiness import EnvironmentStatus

app = typer.Typer(
    name="environments", help="List, add and prepare view paths.", no_args_is_help=True
)

_ID = re.compile(r"[a-z0-9][a-z0-9._-]*(?<!\.yaml)(?<!\.yml)", re.IGNORECASE)

File = Annotated[Path, typer.Argument(metavar="FILE", help="An environment's YAML description.")]
Number = Annotated[int | None, typer.Option(min=1, help="A revision; else the current one.")]
Name = Annotated[str | None, typer.Option(help="The new environment's name.")]


@app.command("list")
def list_(as_json: Json = False, data: Data = None) -> None:
    """List the environments, and what each still needs."""
    from eaas.workflows.environments.readiness import list_environments

    found = run(data, list_environments)
    if as_json:
        print_json(found)
    else:
        print_table(map(_row, found))


@app.command()
def show(id: str, revision: Number = None, as_json: Json = False, data: Data = None) -> None:
    """Print an environment's description, to copy and change."""
    from eaas.workflows.environments.readiness import get_environment

    status = run(data, lambda installation: get_environment(installation, id, revision))
    if as_json:
        print_json(status)
    else:
        document = status.environment.document()
        print(yaml.safe_dump(document, sort_keys=False, allow_unicode=True), end="")


@app.command()
def check(
    file: Annotated[
        str, typer.Argument(metavar="ID|FILE", help="An environment, or a YAML description.")
    ],
    seconds: Annotated[
        int | None, typer.Option(min=1, max=1800, help="How long the system may take to start.")
    ] = None,
    pictures: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write the check's pictures here.")
    ] = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """See whether a system boots, sounds, follows the pointer and sees a CD; or check a file."""
    if _ID.fullmatch(file) and not Path(file).is_file():
        from eaas.cli.system_check import check_system

        check_system(data, file.lower(), seconds, pictures, as_json)
    elif seconds or pictures:
        raise typer.BadParameter("--seconds and --pictures go with an ID, not with a file")
    else:
        _check_description(Path(file), as_json)


def _check_description(file: Path, as_json: bool) -> None:
    from eaas.workflows.environments.revisions import read_environment

    environment = read_environment(file)
    if as_json:
        print_json(environment.document())
    else:
        print_table([(f"{file}: valid; it describes {environment.id}",)])


@app.command()
def add(file: File, as_json: Json = False, data: Data = None) -> None:
    """Add an environment, or a new revision of one, with its system disk."""
    from eaas.workflows.environments.revisions import add_from_file

    report(run(data, lambda installation: add_from_file(installation, file, agent())), as_json)


@app.command()
def supply(
    id: str,
    disk: Annotated[Path | None, typer.Option(help="A raw, qcow2, VMDK, VDI or VHD image.")] = None,
    rom: Annotated[Path | None, typer.Option(help="The machine's ROM.")] = None,
    nbd: Annotated[str | None, typer.Option(metavar="URL", help="A disk on an NBD server.")] = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Give an environment its system disk or ROM."""
    from eaas.cli.progress import progress_bar
    from eaas.workflows.environments import revisions

    if not (disk or rom or nbd) or (disk and nbd):
        raise typer.BadParameter("give --rom, or one of --disk and --nbd")
    with progress_bar() as bar:
        supplied = run(
            data,
            lambda i: revisions.supply(i, id, agent(), disk=disk, rom=rom, nbd=nbd, progress=bar),
        )
    report(supplied, as_json)


@app.command()
def runtime(
    projector: Annotated[str, typer.Argument(help="A stub projector for Windows.")],
    artifact: Annotated[
        str | None, typer.Option(metavar="ID", help="The artifact that it is on; else it is here.")
    ] = None,
    opens: Annotated[
        str | None, typer.Option(metavar="MOVIE", help="What it opens; else its namesake.")
    ] = None,
    environment: Annotated[str, typer.Option(metavar="ID", help="Where it goes.")] = "wine",
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Name a projector as the runtime through which bare Director movies play."""
    from eaas.workflows.environments.runtimes import name_file, name_held

    if artifact:
        named = run(data, lambda i: name_held(i, environment, artifact, projector, opens, agent()))
    else:
        named = run(data, lambda i: name_file(i, environment, Path(projector), opens, agent()))
    report(named, as_json)


@app.command()
def offers(
    ids: Annotated[
        list[str] | None, typer.Argument(metavar="[ID...]", help="Only these artifacts.")
    ] = None,
    accept: Annotated[
        bool, typer.Option("--accept", help="Move them. A curator's choice moves only if named.")
    ] = False,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """List the works that wait for an environment, and could play in another now."""
    from eaas.workflows.needs.environment_offers import accept_offers, list_offers
    from eaas.workflows.needs.rereading import reread

    run(data, reread)
    if accept:
        found = run(data, lambda installation: accept_offers(installation, ids or None, agent()))
    else:
        found = [offer for offer in run(data, list_offers) if not ids or offer.artifact in ids]
    if as_json:
        print_json(found)
        return
    print_table(
        (
            offer.artifact,
            f"{offer.waits_for.id if offer.waits_for else 'none'} -> {offer.offered.id}",
            offer.title,
            "chosen by a curator" if offer.chosen_by_curator else "",
        )
        for offer in found
    )
    if accept:
        tell(f"Moved {len(found):,}.")
    else:
        tell("Add --accept to move them." if found else "No work is offered another environment.")


@app.command("import")
def import_(
    file: Annotated[Path, typer.Argument(help="An emulationEnvironment in XML.")],
    id: Annotated[str | None, typer.Option(help="The id; else it comes from the file.")] = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Add an environment from bwFLA or EaaSI, and say what was not carried over."""
    from eaas.base.text import file_name
    from eaas.emulation.bwfla import read_bwfla
    from eaas.workflows.environments import revisions

    environment, lost = read_bwfla(file)
    environment = revisions.changed(environment, {"id": id} if id else {})
    added = run(data, lambda i: revisions.add_imported(i, environment, file_name(file), agent()))
    if as_json:
        print_json(dict(added) | {"not_carried_over": lost})
    else:
        report(added, as_json)
        for sentence in lost:
            tell(f"Not carried over: {sentence}")


@app.command()
def history(id: str, as_json: Json = False, data: Data = None) -> None:
    """List an environment's revisions, the newest first."""
    from eaas.workflows.environments.readiness import list_revisions

    found = run(data, lambda installation: list_revisions(installation, id))
    if as_json:
        print_json(found)
    else:
        print_table((r.revision, f"{r.created_at:%Y-%m-%d %H:%M}", r.agent, r.note) for r in found)


@app.command()
def fork(
    id: str,
    new_id: str,
    name: Name = None,
    revision: Number = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Begin a new environment as a copy of a revision. No disk is copied."""
    from eaas.workflows.environments import revisions

    new = {"id": new_id, "name": name or new_id}
    report(run(data, lambda i: revisions.fork(i, id, revision, new, agent())), as_json)


@app.command()
def revert(id: str, revision: int, as_json: Json = False, data: Data = None) -> None:
    """Make a new revision that equals an earlier one."""
    from eaas.workflows.environments import revisions

    report(run(data, lambda i: revisions.revert(i, id, revision, agent())), as_json)


def report(status: "EnvironmentStatus", as_json: bool) -> None:
    if as_json:
        print_json(status)
    else:
        print_table([_row(status)])


def _row(status: "EnvironmentStatus") -> tuple[str, ...]:
    state = f"needs {' and '.join(status.needs)}" if status.needs else "ready"
    return status.id, f"revision {status.revision}", status.environment.name, state
