"""Checking that every stored file still has its checksum."""

from collections.abc import Collection
from datetime import datetime
from typing import Literal

from eaas.base.dates import now
from eaas.base.models import Model
from eaas.base.progress import Progress, in_thread, unwatched
from eaas.catalog.file_references import holdings
from eaas.catalog.store import Store, checksum
from eaas.catalog.tables.events import Event
from eaas.workflows.app.installation import Installation

Fault = Literal["missing", "changed", "unreadable"]


class Damage(Model):
    sha256: str
    problem: Fault
    path: str
    what: str
    artifact: str | None


class FixityReport(Model):
    ok: bool
    at: datetime
    files: int
    bytes: int
    problems: list[Damage]


async def verify(
    installation: Installation, agent: str, progress: Progress = unwatched
) -> FixityReport:
    store = installation.store
    async with installation.database.read() as transaction:
        held = await holdings(transaction)
    expected = {holding.sha256 for holding in held}
    faults, size = await in_thread(lambda told: _check(store, expected, told), progress)
    problems = [
        Damage(problem=fault, path=str(store.path(holding.sha256)), **vars(holding))
        for holding in held
        if (fault := faults.get(holding.sha256))
    ]
    async with installation.database.write() as transaction:
        # None stands for the store as a whole.
        for artifact in dict.fromkeys([None, *(holding.artifact for holding in held)]):
            own = [
                damage.model_dump(include={"sha256", "problem", "what"})
                for damage in problems
                if artifact in (None, damage.artifact)
            ]
            detail = {"outcome": "failure" if own else "success", "problems": own}
            transaction.add(
                Event(artifact_id=artifact, type="fixity check", agent=agent, detail=detail)
            )
    return FixityReport(
        ok=not problems, at=now(), files=len(expected), bytes=size, problems=problems
    )


def _check(
    store: Store, expected: Collection[str], progress: Progress
) -> tuple[dict[str, Fault], int]:
    paths = {sha256: store.path(sha256) for sha256 in sorted(expected)}
    size = sum(path.stat().st_size for path in paths.values() if path.exists())
    advance = progress("Verifying", size)
    faults: dict[str, Fault] = {}
    for sha256, path in paths.items():
        try:
            if checksum(path, advance).sha256 != sha256:
                faults[sha256] = "changed"
        except FileNotFoundError:
            faults[sha256] = "missing"
        except OSError:
            faults[sha256] = "unreadable"
    return faults, size
