"""`eaas cluster`."""

import json
import os
import re
import socket
import sys
from typing import Annotated

import typer

from eaas.base.errors import BadInput
from eaas.base.settings import data_folder, load_settings
from eaas.cli.common import Data, Json, print_json, print_table, run, tell

app = typer.Typer()
cluster = typer.Typer(help="Run sessions and batch work on a Ray cluster.", no_args_is_help=True)
app.add_typer(cluster, name="cluster")

Name = Annotated[str, typer.Argument(metavar="NODE", help="As `eaas cluster nodes` shows it.")]


@cluster.command(context_settings={"allow_extra_args": True})
def start(
    context: typer.Context,
    join: Annotated[
        str | None,
        typer.Option(metavar="HOST:PORT", help="The head. Without it, this machine is the head."),
    ] = None,
    name: Annotated[str | None, typer.Option(help="By default the host's name.")] = None,
    emulator: Annotated[
        list[str] | None, typer.Option(help="Offer only these, such as qemu-i386.")
    ] = None,
    memory_gb: Annotated[
        float | None, typer.Option(min=0.1, help="For sessions; by default most of the machine's.")
    ] = None,
    work: Annotated[bool, typer.Option(help="Take sessions and batch work.")] = True,
    data: Data = None,
) -> None:
    """Be a machine of the cluster until stopped. What follows `--` goes to `ray start`."""
    from eaas.cluster import resources
    from eaas.workflows.app.cluster_link import prepare_ray

    prepare_ray()
    name = name or socket.gethostname()[:63]
    if not re.fullmatch(r"[A-Za-z0-9]([\w.-]{,61}[A-Za-z0-9])?", name, re.ASCII):
        raise BadInput("--name: use up to 63 letters, digits, dots and hyphens")
    options = [f"--address={join}"] if join else ["--head", "--include-dashboard=false"]
    if work:
        from eaas.cluster.node import node_in

        # So that a mistake in its settings, or a missing sandbox, stops it now.
        node_in(data_folder(data))
        offered = resources.offer(emulator, load_settings(data_folder(data)))
        options += [f"--resources={json.dumps(offered)}"]
    options += [f"--memory={int(memory_gb * 2**30)}"] if memory_gb else []
    options += [f"--labels={resources.NAME}={name}", "--disable-usage-stats", "--block"]
    os.environ["EAAS_DATA"] = str(data_folder(data))
    ray = [sys.executable, "-m", "ray.scripts.scripts"]
    os.execv(sys.executable, [*ray, "start", *options, *context.args])


@cluster.command()
def offer() -> None:
    """Print what this machine offers, as JSON for a `ray start --resources` of your own."""
    from eaas.cluster import resources

    print(json.dumps(resources.offer(None, load_settings(data_folder(None)))))


@cluster.command()
def nodes(data: Data = None, as_json: Json = False) -> None:
    """List the nodes, with what they offer and how many sessions they run."""
    from eaas.workflows.operations.nodes import list_nodes

    found = run(data, list_nodes)
    if as_json:
        print_json(found)
    elif not found:
        tell("There is no node. See docs/administrators/cluster.md.")
    else:
        rows = (
            (n.name, "drained" if n.drained else "open", n.sessions, n.memory_mb, *n.emulators)
            for n in found
        )
        heads = ("NODE", "STATE", "SESSIONS", "MEMORY (MB)", "EMULATORS")
        print_table([heads, *((*row[:4], " ".join(map(str, row[4:]))) for row in rows)])


@cluster.command()
def drain(name: Name, data: Data = None) -> None:
    """Give a node no new work. Its sessions go on until they end."""
    from eaas.workflows.operations.nodes import set_drained

    run(data, lambda installation: set_drained(installation, name, True))
    tell(f"{name} takes no new work. Stop it once `eaas cluster nodes` shows no session on it.")


@cluster.command()
def resume(name: Name, data: Data = None) -> None:
    """Let a drained node take work again."""
    from eaas.workflows.operations.nodes import set_drained

    run(data, lambda installation: set_drained(installation, name, False))
    tell(f"{name} takes work again.")
