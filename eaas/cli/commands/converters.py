"""`eaas converters`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from eaas.base.errors import BadInput
from eaas.cli.commands.convert import WeightsFile
from eaas.cli.common import Data, Json, print_json, print_table, run, tell

if TYPE_CHECKING:
    from eaas.workflows.app.installation import Installation
    from eaas.workflows.copies.conversion.training import Training, Validation

app = typer.Typer(
    name="converters", help="What converts files, and training the advisor.", no_args_is_help=True
)

_PROBLEMS_SHOWN = 20


@app.command("list")
def list_(as_json: Json = False, data: Data = None) -> None:
    """List the registered converters."""
    from eaas.workflows.copies.conversion.configuration import registry_of

    async def listing(installation: "Installation") -> list[dict[str, Any]]:
        return [
            step.converter.model_dump(include={"id", "version", "tool", "cost"})
            | {"from": step.converter.sources, "to": step.target.id, "puid": step.puid}
            for step in registry_of(installation).steps.values()
        ]

    listed = run(data, listing)
    if as_json:
        print_json(listed)
        return
    rows = [(c["id"], c["version"], f"{c['cost']:g}", c["to"], " ".join(c["from"])) for c in listed]
    print_table([("Converter", "Version", "Cost", "To", "From"), *rows])


@app.command()
def gain(
    source: Annotated[str, typer.Argument(metavar="FROM", help="A format's name or PUID.")],
    target: Annotated[str, typer.Argument(metavar="TO", help="Another.")],
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Show what is gained from one format to another, and the source of each fact."""
    from eaas.workflows.copies.conversion.configuration import knowledge_of

    async def comparing(installation: "Installation") -> dict[str, dict[str, Any]]:
        knowledge = knowledge_of(installation)
        one, other = knowledge.named(source), knowledge.named(target)
        before, after = knowledge.facts(one), knowledge.facts(other)
        return {
            name: {"gain": value, "from": before[name], "to": after[name]}
            for name, value in knowledge.gain(one, other).items()
        }

    criteria = run(data, comparing)
    if as_json:
        print_json({"criteria": criteria})
        return
    rows = [
        (
            name,
            f"{row['from'].value:.2g}",
            f"{row['to'].value:.2g}",
            f"{row['gain']:+.2g}" if row["gain"] else "",
            "; ".join(dict.fromkeys([row["from"].source, row["to"].source])),
        )
        for name, row in criteria.items()
    ]
    print_table([("Criterion", source, target, "Gain", "Source"), *rows])


@app.command()
def train(
    folder: Annotated[
        Path | None,
        typer.Argument(metavar="[DIR]", help="Loose files, in place of the collection."),
    ] = None,
    sample: Annotated[int, typer.Option(min=1, max=1000, help="Files of each format.")] = 20,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Measure every path on a sample of the collection. No copy is kept."""
    from eaas.cli.progress import progress_bar
    from eaas.workflows.copies.conversion import open_converter, samples, training

    async def measuring(installation: "Installation") -> "Training":
        async with open_converter(installation) as converter:
            if folder:
                drawn = await samples.from_folder(converter, folder, sample)
            else:
                drawn = await samples.from_collection(converter, sample)
            if not drawn:
                raise BadInput(f"{folder or 'The collection'} holds no file that can be converted.")
            with progress_bar() as progress:
                return await training.train(converter, drawn, progress)

    done = run(data, measuring)
    if as_json:
        print_json(done)
        return
    print_table([("Format", "Files"), *done.files.items()])
    print(f"\nNew measurements: {done.runs:,}.")
    for problem in done.problems[:_PROBLEMS_SHOWN]:
        tell(problem)
    if len(done.problems) > _PROBLEMS_SHOWN:
        tell(f"Problems: {len(done.problems):,}. --json lists them all.")


@app.command()
def validate(
    folds: Annotated[int, typer.Option(min=2, max=1000, help="Parts to hold out in turn.")] = 10,
    weights: WeightsFile = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Cross-validate the advisor: how often is its top advice best for a file it has not seen?"""
    from eaas.workflows.copies.conversion import configuration, open_converter, training

    async def validating(installation: "Installation") -> "Validation":
        chosen = configuration.weights_of(installation, weights)
        async with open_converter(installation) as converter:
            return await training.validate(converter, chosen, folds)

    found = run(data, validating)
    if as_json:
        print_json(found)
        return
    rows = [
        (
            name,
            p.files,
            f"{p.top_is_best:.0%}",
            f"{p.by_chance:.0%}",
            f"{p.share_of_best_score:.1%}",
        )
        for name, p in (*found.formats.items(), ("all", found))
    ]
    print_table([("Format", "Files", "Top is best", "By chance", "Share of best score"), *rows])
