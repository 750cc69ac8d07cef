"""`eaas convert` and `eaas advise`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eaas.base.errors import BadInput
from eaas.base.text import human_size, printable
from eaas.cli.common import Data, Json, print_json, print_table, run, tell

if TYPE_CHECKING:
    from eaas.workflows.app.installation import Installation
    from eaas.workflows.copies.conversion import Report
    from eaas.workflows.copies.conversion.advice import Advice

app = typer.Typer()

File = Annotated[Path, typer.Argument(metavar="FILE", help="A picture, sound, movie or text.")]
WeightsFile = Annotated[
    Path | None,
    typer.Option("--weights", metavar="FILE", help="Weights to use in place of the institution's."),
]
_LOSS = {True: "none", False: "some", None: "unknown"}


@app.command()
def convert(
    file: File,
    to: Annotated[
        str,
        typer.Option(
            metavar="FORMAT", help="png, tiff, webp, jpeg, flac, opus, ffv1, mp4, webm or utf-8."
        ),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="PATH", help="The copy.")],
    via: Annotated[
        str,
        typer.Option(metavar="ID,ID", help="The converters to use, as `eaas advise` names them."),
    ] = "",
    encoding: Annotated[
        str | None, typer.Option(metavar="NAME", help="A text's encoding, such as macroman.")
    ] = None,
    evaluate: Annotated[bool, typer.Option(help="Compare the copy with the original.")] = True,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Convert a file to one of today's formats, and report what was lost."""
    from eaas.workflows.copies.conversion import open_converter

    _check_output(file, output)

    async def converting(installation: "Installation") -> "Report":
        async with open_converter(installation) as converter:
            return await converter.convert(
                file,
                to,
                output,
                name=str(file),
                via=via.replace(",", " ").split(),
                encoding=encoding,
                evaluate=evaluate,
            )

    report = run(data, converting)
    if as_json:
        print_json(report)
        return
    size, converters = human_size(report.size), ", then ".join(report.converters)
    lines = [f"{output}: {report.format_name}, {size}, by {converters}"]
    lines += ["No loss was found."] if report.lossless else report.losses
    print(printable("\n".join(lines + report.notes)))


def _check_output(file: Path, output: Path) -> None:
    if not output.parent.is_dir():
        raise BadInput(f"{output}: there is no folder {output.parent}")
    if output.exists() and not output.is_file():
        raise BadInput(f"{output}: not a file; give the copy's own name")
    if output.exists() and file.exists() and output.samefile(file):
        raise BadInput(f"{output}: this is the original, which is never replaced")


@app.command()
def advise(
    file: File,
    to: Annotated[str | None, typer.Option(metavar="FORMAT", help="Only paths to this.")] = None,
    weights: WeightsFile = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Rank the ways to convert a file. Those never measured are tried on it first."""
    from eaas.cli.progress import progress_bar
    from eaas.workflows.copies.conversion import advice, configuration, open_converter

    async def advising(installation: "Installation") -> "Advice":
        chosen = configuration.weights_of(installation, weights)
        async with open_converter(installation) as converter:
            with progress_bar() as progress:
                return await advice.advise(converter, file, chosen, to=to, progress=progress)

    given = run(data, advising)
    if as_json:
        print_json(given)
        return
    rows = [
        (
            f"{option.score:.2f}",
            option.format,
            ",".join(option.path),
            _LOSS[option.lossless],
            f"{option.averages['outcome_size']:.0%}",
            option.runs,
        )
        for option in given.options
    ]
    print_table([("Score", "To", "Via", "Loss", "Size", "Runs"), *rows])
    for unusable in given.unusable:
        tell(f"Left out: {unusable.problem}")
