"""Batch work as Ray tasks."""

import asyncio
import contextlib
import functools
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, TypeVar

import ray

from eaas.base.sandbox import Sandbox
from eaas.base.scratch import scratch_folder
from eaas.cluster import resources
from eaas.cluster.connection import Cluster
from eaas.cluster.node import send, this_node
from eaas.cluster.ray_calls import answer
from eaas.cluster.serialisation import Payload, unpack

P = ParamSpec("P")
T = TypeVar("T")

AT_ONCE = 16
"""How many pieces one job asks for at a time."""

_held = contextlib.ExitStack()


@dataclass(frozen=True)
class Bench:
    """Where a piece of work is done."""

    sandbox: Sandbox
    folder: Path
    """For its results. Deleted afterwards."""
    surroundings: Path
    """Holds its folder and its files, and is the same for all the work of one process."""


async def run(
    cluster: Cluster,
    inbox: Path | None,
    work: Callable[Concatenate[Bench, P], T],
    *arguments: P.args,
    **named: P.kwargs,
) -> T:
    """Files named in the arguments go to the node, and those in the result come to `inbox`.

    It waits until a node has a free core. Ray tries another where that one fails.
    """
    options = await cluster.placing({resources.WORK: 1})
    with cluster.file_server.transfer((work, arguments, named), inbox) as payload:
        pending = await asyncio.to_thread(_task.options(**options).remote, payload)
        try:
            result: T = unpack(await answer(pending), inbox or Path())
        except asyncio.CancelledError:
            ray.cancel(pending)
            raise
    return result


@functools.cache
def _surroundings() -> Path:
    """Locked while this process lives, and swept by the next one."""
    return _held.enter_context(scratch_folder(this_node().scratch))


def _do(payload: Payload) -> Payload:
    node, folder = this_node(), Path(tempfile.mkdtemp(dir=_surroundings()))
    try:
        work, arguments, named = asyncio.run(node.receive(payload, folder / "in"))
        (folder / "out").mkdir()
        result = work(Bench(node.sandbox, folder / "out", _surroundings()), *arguments, **named)
        return asyncio.run(send(result, payload.url))
    finally:
        shutil.rmtree(folder, ignore_errors=True)


_task: Any = ray.remote(_do)
