"""`eaas vocabulary`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eaas.cli.common import Data, Json, print_json, run

if TYPE_CHECKING:
    from eaas.workflows.app.installation import Installation

app = typer.Typer(name="vocabulary", help="The terms for evaluations.", no_args_is_help=True)

File = Annotated[Path, typer.Argument(metavar="FILE", help="A vocabulary's YAML file.")]


@app.command()
def show(as_json: Json = False, data: Data = None) -> None:
    """Print the vocabulary in use, to copy and change."""
    from eaas.base.text import decode_unicode
    from eaas.metadata.vocabulary import load_vocabulary
    from eaas.workflows.review.evaluation.vocabulary import vocabulary_file

    async def locate(installation: "Installation") -> Path:
        return vocabulary_file(installation)

    file = run(data, locate)
    vocabulary = load_vocabulary(file)
    if as_json:
        print_json(vocabulary)
    else:
        print(decode_unicode(file.read_bytes(), file), end="")


@app.command()
def check(file: File, as_json: Json = False, data: Data = None) -> None:
    """Name each mistake in a vocabulary, with its line."""
    from eaas.metadata.vocabulary import load_vocabulary

    vocabulary = load_vocabulary(file)
    features, aspects = len(vocabulary.features), len(vocabulary.aspects)
    if as_json:
        print_json({"id": vocabulary.id, "features": features, "aspects": aspects})
    else:
        print(f"{vocabulary.id}: {features} features, {aspects} aspects")
