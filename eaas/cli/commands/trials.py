"""`eaas try`."""

from typing import TYPE_CHECKING, Annotated

import typer

from eaas.cli.common import Data, Json, print_json, run
from eaas.cli.trials import print_report, try_works

if TYPE_CHECKING:
    from eaas.workflows.app.installation import Installation

app = typer.Typer()


@app.command("try")
def try_again(
    ids: Annotated[
        list[str] | None,
        typer.Argument(metavar="[ID...]", help="Artifacts; else every work not yet seen to play."),
    ] = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Run the likeliest programs and environments of works that are held, and keep the best."""
    from eaas.workflows.review.first_look.plan import Request, make_plan
    from eaas.workflows.review.trials.report import report_on

    async def choose(installation: "Installation") -> dict[str, str]:
        works = (await make_plan(installation, Request.model_construct(artifacts=ids or []))).works
        playing = [] if ids else (await report_on(installation)).having("plays")
        known = {work.artifact for work in playing}
        return {id: title for id, title in works.items() if id not in known}

    works = run(data, choose)
    report = try_works(data, works)
    if as_json:
        print_json(report)
    else:
        print_report(report)
    if len(report.works) < len(works):
        raise typer.Exit(1)
