"""`eaas sparql`."""

from pathlib import Path
from typing import Annotated

import typer

from eaas.cli.common import Data, Json, print_json, print_table, run, tell

app = typer.Typer()


@app.command()
def sparql(
    query: Annotated[str | None, typer.Argument(metavar="[QUERY]", help="The query.")] = None,
    file: Annotated[Path | None, typer.Option(help="A file that holds the query.")] = None,
    seconds: Annotated[float, typer.Option(help="How long it may run.")] = 10,
    limit: Annotated[int, typer.Option(help="The most rows to give.")] = 1000,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Query the catalogue, the dependency graph and scanned files, read-only."""
    from eaas.base.models import validated
    from eaas.base.text import decode_unicode, read_limited
    from eaas.workflows.archive.sparql.query import Query, run_query

    if (query is None) == (file is None):
        raise typer.BadParameter("give either a query or --file")
    text = decode_unicode(read_limited(file, 1_000_000), file) if file else query
    asked = validated(Query, {"query": text, "seconds": seconds, "limit": limit})
    answer = run(data, lambda installation: run_query(installation, asked))
    if as_json:
        print_json(answer)
    elif "boolean" in answer:
        print("yes" if answer["boolean"] else "no")
    else:
        names, rows = answer["head"]["vars"], answer["results"]["bindings"]
        print_table([names, *([row.get(n, {}).get("value", "") for n in names] for row in rows)])
    if answer.get("truncated"):
        tell("There are more rows; raise --limit, or ask for less.")
