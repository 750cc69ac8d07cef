"""`eaas survey`."""

import contextlib
import itertools
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eaas.cli.common import Data, Json, complain, print_table, tell

if TYPE_CHECKING:
    from eaas.metadata.survey.tally import Tally

app = typer.Typer()

_VALUES_SHOWN = 3
_PROBLEMS_SHOWN = 20


@app.command()
def survey(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder of METS packages.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="DIR", help="Write records and a summary here."),
    ] = None,
    rules: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="More mapping rules, in YAML.")
    ] = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Report what METS packages say about the 24 requirements of a migration."""
    from eaas.cli.progress import progress_bar
    from eaas.metadata.survey.summary import summary_json
    from eaas.workflows.ingest.survey import survey as surveying

    with contextlib.ExitStack() as stack:
        with progress_bar() as progress:
            running = surveying(folder, rules=rules or (), output=output, progress=progress)
            tally = stack.enter_context(running)
        if as_json:
            sys.stdout.writelines(summary_json(tally))
        else:
            _print_summary(tally)
    if output:
        tell(f"Open {output / 'index.html'} in a browser.")


def _print_summary(tally: "Tally") -> None:
    from eaas.metadata.survey.requirements import REQUIREMENTS

    print_table((id, name, _commonest(tally, id)) for id, name in REQUIREMENTS.items())
    print(f"\nMETS documents: {tally.documents:,}. Objects: {tally.objects:,}.")
    if missing := tally.missing:
        print(f"Nothing answers {', '.join(missing)}.")
    for file, message in itertools.islice(tally.problems("errors"), _PROBLEMS_SHOWN):
        complain(f"{file}: {message}")
    errors, warnings = tally.count_problems("errors"), tally.count_problems("warnings")
    if errors or warnings:
        tell(f"Errors: {errors:,}. References not followed: {warnings:,}. --json lists them all.")


def _commonest(tally: "Tally", requirement: str) -> str:
    shown = [
        f"{value if len(value) <= 30 else value[:29] + '…'} ({count:,})"
        for value, count in tally.commonest(requirement, _VALUES_SHOWN)
    ]
    more = tally.count_values(requirement) - len(shown)
    return (", ".join(shown) or "–") + (f" and {more:,} more" if more else "")
