"""One query, in a child that is killed when its time is up."""

import asyncio
import contextlib
import json
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from eaas.base.errors import BadInput, Unavailable
from eaas.base.models import Model, Text
from eaas.base.processes import kill_group, start_group
from eaas.base.sandbox import clean_environment
from eaas.base.scratch import scratch_folder
from eaas.base.threads import entered_in_thread
from eaas.base.worker import python_command
from eaas.workflows.app.installation import Installation
from eaas.workflows.archive.sparql.snapshot import write_snapshot
from eaas.workflows.needs.graph.rdf_writing import PREFIXES

_MEMORY = 4_000_000_000
_LOADING_SECONDS = 300


class _QueryLock(asyncio.Lock):
    """One query runs at a time, since each holds the whole snapshot in memory."""


class Query(Model):
    query: Annotated[Text, Field(min_length=1, max_length=50_000)]
    seconds: Annotated[float, Field(gt=0, le=60)] = 10
    """How long the query may run, once the data is loaded."""
    limit: Annotated[int, Field(ge=1, le=100_000)] = 1000
    """The most rows to give."""


async def run_query(installation: Installation, query: Query) -> dict[str, Any]:
    """The answer in the SPARQL JSON results format, with `truncated` where rows are left off."""
    async with (
        installation.shared(_QueryLock),
        entered_in_thread(scratch_folder(installation.folder / "sessions")) as folder,
    ):
        snapshot = folder.absolute() / "snapshot.nt"
        await write_snapshot(installation, snapshot)
        output = await _ask_child(installation, snapshot, query)
    answer: dict[str, Any] = await asyncio.to_thread(json.loads, output)
    if "error" in answer:
        raise BadInput(answer["error"])
    return answer


async def _ask_child(installation: Installation, snapshot: Path, query: Query) -> bytes:
    command = python_command(
        "eaas.workflows.archive.sparql.child",
        installation.sandbox,
        memory=_MEMORY,
        arguments=[snapshot],
        readable=[snapshot],
    )
    job = snapshot.with_name("job.json")
    job.write_text(json.dumps({"query": query.query, "prefixes": PREFIXES, "limit": query.limit}))
    with job.open("rb") as given:
        child = await start_group(
            command,
            stdin=given,
            stdout=asyncio.subprocess.PIPE,
            stderr=asyncio.subprocess.DEVNULL,
            env=clean_environment(snapshot.parent),
        )
    assert child.stdout
    loaded = b""
    try:
        with contextlib.suppress(TimeoutError):
            loaded = await asyncio.wait_for(child.stdout.readline(), _LOADING_SECONDS)
        if not loaded:
            raise Unavailable("The catalogue could not be loaded in a query's memory and time.")
        output, _ = await asyncio.wait_for(child.communicate(), query.seconds)
    except TimeoutError:
        raise BadInput(f"The query was stopped at its limit of {query.seconds:g} s.") from None
    finally:
        await kill_group(child)
    if child.returncode:
        raise BadInput("The query needs too much memory, or is nested too deeply.")
    return output
