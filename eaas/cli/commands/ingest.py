"""`eaas ingest`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from eaas.base.errors import EaasError, describe_os_error
from eaas.base.models import validated
from eaas.cli.common import Data, Json, Names, agent, complain, print_json, print_table, run, tell
from eaas.cli.publishing import warn_of_unplayable
from eaas.cli.trials import Try, print_report, try_works

if TYPE_CHECKING:
    from eaas.workflows.app.installation import Installation

app = typer.Typer()


@app.command()
def ingest(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Images, sheets, bags, METS or folders.")
    ],
    title: Annotated[str | None, typer.Option(help="The title; else the file's name.")] = None,
    environment: Annotated[
        str | None, typer.Option(metavar="ID", help="The environment; else one is chosen.")
    ] = None,
    archival_id: Annotated[str | None, typer.Option(help="The archive's own identifier.")] = None,
    as_set: Annotated[
        bool, typer.Option("--set", help="Make one artifact of them all, in this order.")
    ] = False,
    publish: Annotated[bool, typer.Option("--publish", help="Open it to visitors.")] = False,
    overwrite: Annotated[
        bool,
        typer.Option("--overwrite", help="If it is held already, replace what people gave it."),
    ] = False,
    names: Names = None,
    trial: Try = False,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Take discs into the catalogue. One that fails does not stop the others."""
    from eaas.cli.progress import progress_bar
    from eaas.media.arrangement import is_web_archive, sets_among, without_companions
    from eaas.workflows.artifacts.records import Description
    from eaas.workflows.composition.names import set_name_encoding
    from eaas.workflows.ingest.bags import whole_bags
    from eaas.workflows.ingest.intake import ingest as ingest_one
    from eaas.workflows.ingest.mets_files import without_listed

    given = {"title": title, "environment": environment, "archival_id": archival_id}
    description = validated(Description, {k: v for k, v in given.items() if v is not None})
    paths = without_companions(without_listed(whole_bags(paths)))
    archives = [path for path in paths if is_web_archive(path.name)]
    discs = sets_among(path for path in paths if path not in archives)
    sets = [paths] if as_set else sets_among(paths)
    if archives and len(discs) == 1:
        sets = [discs[0] + archives]
    reports: list[dict[str, Any]] = []

    async def ingest_set(installation: "Installation", members: list[Path]) -> None:
        with progress_bar() as progress:
            result = await ingest_one(
                installation,
                members,
                description,
                agent=agent(),
                publish=publish,
                overwrite=overwrite,
                names=names,
                progress=progress,
            )
        artifact = result.artifact
        for warning in result.warnings:
            tell(warning)
        if result.already_held:
            tell(f"{members[0]}: already held as {artifact.id}")
            for place, medium in enumerate(artifact.media):
                if names and medium.filesystems:
                    read = await set_name_encoding(installation, artifact.id, place, names, agent())
                    tell(" ".join(read.notes))
        fields = artifact.model_dump(include={"id", "title", "environment", "published"})
        reports.append(fields | {"already_held": result.already_held, "warnings": result.warnings})

    async def ingest_all(installation: "Installation") -> None:
        for members in sets:
            try:
                await ingest_set(installation, members)
            except EaasError as error:
                complain(str(error))
            except OSError as error:
                cause = describe_os_error(error)
                complain(cause if error.filename else f"{members[0]}: {cause}")

    run(data, ingest_all)
    tried = try_works(data, {r["id"]: r["title"] for r in reports}) if trial and reports else None
    trials = {work.artifact: work for work in tried.works} if tried else {}
    for report in reports:
        if work := trials.get(report["id"]):
            report["trial"] = work
            report["environment"] = work.kept.environment if work.kept else report["environment"]
    if publish and not tried:
        warn_of_unplayable(data, {r["id"]: r["title"] for r in reports})
    if as_json:
        print_json(reports)
    elif tried:
        print_report(tried)
    elif reports:
        print_table((r["id"], r["environment"] or "no environment", r["title"]) for r in reports)
        if len(sets) == 1:
            page = "play" if reports[0]["published"] else "desk"
            tell(f"Open it at /{page}/{reports[0]['id']} on the site that `eaas serve` starts.")
    if len(reports) < len(sets) or (trial and any("trial" not in r for r in reports)):
        raise typer.Exit(1)
