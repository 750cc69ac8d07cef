"""`eaas first-look`."""

from typing import TYPE_CHECKING, Annotated

import typer

from eaas.base.models import validated
from eaas.cli.common import Data, Json, agent, print_json, print_table, run, tell

if TYPE_CHECKING:
    from eaas.workflows.app.installation import Installation
    from eaas.workflows.review.first_look.plan import Plan
    from eaas.workflows.review.first_look.results import Result

app = typer.Typer()

_FINDINGS = ("draws", "moves", "sounds", "answers")
_WORDS = {True: "yes", False: "no", None: "?"}


@app.command("first-look")
def first_look(
    ids: Annotated[
        list[str] | None, typer.Argument(metavar="[ID...]", help="Artifacts; else every work.")
    ] = None,
    seconds: Annotated[
        float | None,
        typer.Option(min=2, max=1800, help="How long to watch; else what the environment needs."),
    ] = None,
    only_new: Annotated[
        bool, typer.Option("--only-new", help="Only works that no look has seen running.")
    ] = False,
    changed: Annotated[
        bool, typer.Option("--changed", help="Report only works that differ from their last look.")
    ] = False,
    resume: Annotated[
        bool, typer.Option("--resume", help="Go on with a run that was interrupted.")
    ] = False,
    at_once: Annotated[
        int | None, typer.Option(min=1, max=64, help="How many works run together.")
    ] = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Run works unattended, and note whether each draws, moves, sounds and answers input.

    Run again, it says which look or behave differently. Contact sheets are at /first-look.
    """
    from eaas.workflows.review.first_look.plan import Request
    from eaas.workflows.review.first_look.results import list_results
    from eaas.workflows.review.first_look.run import run_alone

    if resume and (ids or seconds or only_new):
        raise typer.BadParameter("--resume keeps the works and the length of its run")
    asked = {"artifacts": ids or [], "seconds": seconds, "only_new": only_new}
    request = validated(Request, asked | {"resume": resume, "at_once": at_once})

    async def look(installation: "Installation") -> "tuple[Plan, list[Result]]":
        plan = await run_alone(installation, request, agent(), _tell_progress)
        skipped = {work.artifact for work in plan.skipped}
        return plan, await list_results(installation, plan.works.keys() - skipped)

    plan, results = run(data, look)
    different = [result for result in results if result.differences]
    if as_json:
        print_json({"works": different if changed else results, "skipped": plan.skipped})
        return
    if shown := different if changed else results:
        print_table([("id", "title", *_FINDINGS, ""), *map(_row, shown)])
    print(
        f"Looked at automatically: {len(results)}. Changed: {len(different)}. "
        f"Skipped: {len(plan.skipped)}."
    )


def _tell_progress(plan: "Plan", id: str | None) -> None:
    total = len(plan.works)
    if id is None:
        tell(f"Works to look at: {len(plan.waiting)}.")
    else:
        cause = "".join(f": {work.cause}" for work in plan.skipped if work.artifact == id)
        tell(f"{total - len(plan.waiting)}/{total} {plan.works[id]}{cause}")


def _row(result: "Result") -> tuple[str, ...]:
    look = result.look
    found = (_WORDS[getattr(look, name)] if look.contact_sheet else "-" for name in _FINDINGS)
    around = [f"{change}." for change in result.circumstances if result.differences]
    notes = " ".join(filter(None, [*result.differences, look.problem, *around]))
    return (result.artifact, result.title, *found, notes)
