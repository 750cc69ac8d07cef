"""Running trials from a command, and printing their report."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eaas.cli.common import agent, complain, print_table, run, tell

if TYPE_CHECKING:
    from eaas.workflows.app.installation import Installation
    from eaas.workflows.review.trials.report import Report, TriedWork

Try = Annotated[
    bool, typer.Option("--try", help="Choose the program and the environment by running them.")
]


def try_works(data: Path | None, works: dict[str, str]) -> "Report":
    """`works` are titles by id. One that could not be tried is named, and is not in the report."""
    from eaas.workflows.review.trials.report import report_on
    from eaas.workflows.review.trials.run import run_alone

    causes: dict[str, str | None] = {}

    def ended(id: str, cause: str | None) -> None:
        causes[id] = cause
        if cause:
            complain(f"{works[id]}: not tried: {cause}")
        else:
            tell(f"Tried {len(causes)} of {len(works)}: {works[id]}")

    async def try_all(installation: "Installation") -> "Report":
        await run_alone(installation, list(works), agent(), ended)
        return await report_on(installation, {id for id in works if not causes[id]})

    return run(data, try_all)


def print_report(report: "Report") -> None:
    playing, doubtful = report.having("plays"), report.having("look")
    _print_part(f"Plays: {len(playing)}", map(_row, playing))
    _print_part(f"Needs a look: {len(doubtful)}", map(_row, doubtful))
    titles = {work.artifact: work.title for work in report.works}
    rows = [
        (
            f"unlocks {each.unlocks}",
            ": ".join(filter(None, [each.name, each.detail])),
            f"for {', '.join(titles[id] for id in each.works)}",
        )
        for each in report.supply
    ]
    _print_part(f"Waits for something to be supplied: {len(report.having('supply'))}", rows)
    tell("The pictures are at /trials on the site that `eaas serve` starts.")


def _print_part(heading: str, rows: Iterable[tuple[str, ...]]) -> None:
    print(heading)
    print_table(("", *row) for row in rows)


def _row(work: "TriedWork") -> tuple[str, ...]:
    kept = work.kept
    setup = (kept.environment, kept.program or "") if kept else ("", "")
    return (work.artifact, work.title, *setup, work.remark)
