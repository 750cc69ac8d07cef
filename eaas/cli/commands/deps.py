"""`eaas deps`: asking the dependency graph, and importing and exporting it."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from eaas.cli.common import Data, Json, agent, print_json, print_table, run, tell

if TYPE_CHECKING:
    from eaas.graph.graph import Graph

app = typer.Typer(name="deps", help="What depends on what.", no_args_is_help=True)

Module = Annotated[str, typer.Argument(metavar="MODULE", help="A module's id.")]
Modules = Annotated[list[str], typer.Argument(metavar="MODULE...", help="Modules' ids.")]
Needed = Annotated[str, typer.Argument(metavar="NEEDED", help="The module that is needed.")]
Types = Annotated[
    list[str] | None, typer.Option("--type", help="A dependency type, with its subtypes.")
]
Kinds = Annotated[
    list[str] | None, typer.Option("--module-type", help="List only modules of this type.")
]


@app.command("import")
def import_file(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="YAML or RDF.")],
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Add a file's types, modules, dependencies and profiles: all of them or none."""
    from eaas.workflows.needs.graph.import_export import import_graph

    counts = run(data, lambda installation: import_graph(installation, file, agent()))
    report(as_json, counts, list(counts.model_dump().items()))


@app.command()
def export(
    format: Annotated[Literal["turtle", "rdfxml", "yaml"], typer.Option()] = "turtle",
    output: Annotated[Path | None, typer.Option("-o", "--output", help="A file.")] = None,
    data: Data = None,
) -> None:
    """Write the whole graph."""
    from eaas.workflows.archive.export.output import save_file
    from eaas.workflows.needs.graph.import_export import export_graph

    document = run(data, lambda installation: export_graph(installation, format))
    if output:
        save_file([document], output)
    else:
        sys.stdout.buffer.write(document)


@app.command()
def gap(
    module: Module,
    profile: Annotated[str, typer.Option(help="The profile's id.")],
    types: Types = None,
    kinds: Kinds = None,
    paths: Annotated[bool, typer.Option("--paths", help="Say why each is needed.")] = False,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """What a module needs and a profile lacks."""
    from eaas.workflows.needs.gaps import explained_gap, gap_of

    question = (module, profile, types or (), kinds or ())
    if paths:
        found = explained_gap(_graph(data), *question)
        chains = ([f"–{s.type}→ {s.needs}" for s in path] for path in found.paths.values())
        report(as_json, found, [[" ".join([module, *chain])] for chain in chains])
    else:
        _list(as_json, "gap", gap_of(_graph(data), *question))


@app.command()
def closure(
    modules: Modules,
    types: Types = None,
    kinds: Kinds = None,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Modules, and all that they need."""
    _list(as_json, "closure", _graph(data).closure(modules, types or (), kinds or ()))


@app.command()
def depends(
    module: Module, needed: Needed, types: Types = None, as_json: Json = False, data: Data = None
) -> None:
    """Whether one module needs another, directly or not."""
    answer = _graph(data).depends(module, needed, types or ())
    report(as_json, {"depends": answer}, [["yes" if answer else "no"]])


@app.command()
def dependents(
    module: Module,
    types: Types = None,
    kinds: Kinds = None,
    direct: Annotated[bool, typer.Option("--direct", help="Only direct ones.")] = False,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """Whatever needs a module."""
    from eaas.workflows.needs.graph import records

    found = records.dependents(_graph(data), module, types or (), kinds or (), direct=direct)
    _list(as_json, "dependents", found)


@app.command()
def related(module: Module, as_json: Json = False, data: Data = None) -> None:
    """The profiles that have a module, or anything that it needs."""
    from eaas.workflows.needs.graph import records

    found = records.related(_graph(data), module)
    report(as_json, found, [[id] for id in found.related])


@app.command("modules")
def list_modules(kinds: Kinds = None, as_json: Json = False, data: Data = None) -> None:
    """List the modules."""
    graph = _graph(data)
    found = [graph.modules[id] for id in graph.of_type(kinds or ())]
    rows = [[m.id, m.type, m.label, f"at risk: {m.risk}" if m.at_risk else ""] for m in found]
    report(as_json, [module._asdict() for module in found], rows)


@app.command("profiles")
def list_profiles(as_json: Json = False, data: Data = None) -> None:
    """List the profiles, each with its maximal modules."""
    found = _graph(data).profiles.values()
    report(as_json, [p._asdict() for p in found], [[p.id, ", ".join(p.modules)] for p in found])


@app.command()
def show(module: Module, as_json: Json = False, data: Data = None) -> None:
    """A module, with its direct dependencies and dependents."""
    show_module(_graph(data), module, as_json)


def _graph(data: Path | None) -> "Graph":
    from eaas.workflows.needs.sync import followed_graph

    return run(data, followed_graph)


def show_module(graph: "Graph", id: str, as_json: bool) -> None:
    from eaas.workflows.needs.graph.records import module_detail

    found = module_detail(graph, id)
    rows = [[name, value] for name, value in graph.module(id)._asdict().items() if value]
    rows += [["needs", f"{each.needs} ({each.type})"] for each in found.dependencies]
    rows += [["needed by", f"{each.module} ({each.type})"] for each in found.dependents]
    report(as_json, found, rows)


def _list(as_json: bool, name: str, ids: list[str]) -> None:
    report(as_json, {name: ids}, [[id] for id in ids])


def report(as_json: bool, document: object, rows: list[Any]) -> None:
    if as_json:
        print_json(document)
    elif rows:
        print_table(rows)
    else:
        tell("None.")
