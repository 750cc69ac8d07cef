"""What a run is to look at, and how far it has come. Every process on the data folder sees it."""

import contextlib
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, ValidationError
from sqlalchemy import select

from eaas.base.dates import now
from eaas.base.errors import Conflict
from eaas.base.models import Model, Text
from eaas.base.scratch import locked
from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.captures import FirstLook
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import find


class Request(Model):
    artifacts: Annotated[list[Text], Field(max_length=10_000)] = []
    """By default, every work."""
    seconds: Annotated[float, Field(ge=2, le=1800)] | None = None
    """How long each is left alone. By default, what its environment needs."""
    only_new: bool = False
    """Only works that no look has seen running."""
    resume: bool = False
    """Go on with the run that was interrupted, as it was asked for."""
    at_once: Annotated[int, Field(ge=1, le=64)] | None = None
    """By default, one for every two processors, and four at most."""


class Skipped(Model):
    artifact: str
    title: str
    cause: str


class Plan(Model):
    format: Literal[1] = 1
    started_at: datetime
    seconds: float | None
    works: dict[str, str]
    """Titles, by id."""
    waiting: list[str]
    skipped: list[Skipped] = []


async def make_plan(installation: Installation, request: Request) -> Plan:
    query = select(Artifact.id, Artifact.title).where(Artifact.kind == "work")
    seen = select(FirstLook.artifact_id).where(FirstLook.contact_sheet.is_not(None))
    async with installation.database.read() as transaction:
        named = [await find(transaction, id, STAFF) for id in request.artifacts]
        chosen = named or await transaction.execute(query.order_by(Artifact.sort_title))
        works = {work.id: work.title for work in chosen}
        known = set(await transaction.scalars(seen)) if request.only_new else set()
    works = {id: title for id, title in works.items() if id not in known}
    return Plan(started_at=now(), seconds=request.seconds, works=works, waiting=list(works))


def load_plan(installation: Installation) -> Plan | None:
    """Blocks. The looks themselves are in the catalogue, so a damaged plan loses none."""
    try:
        return Plan.model_validate_json(_file(installation, "run.json").read_bytes())
    except (FileNotFoundError, ValidationError):
        return None


def save_plan(installation: Installation, plan: Plan) -> None:
    """Blocks."""
    draft = _file(installation, "run.new")
    draft.write_text(plan.model_dump_json(), "utf-8")
    draft.replace(_file(installation, "run.json"))


@contextlib.contextmanager
def only_run(installation: Installation) -> Iterator[None]:
    with contextlib.ExitStack() as stack:
        with locked(_file(installation, "asking")):
            try:
                stack.enter_context(locked(_file(installation, "running"), wait=False))
            except BlockingIOError:
                raise Conflict("A first look is running already. Wait for it to end.") from None
        yield


def is_running(installation: Installation) -> bool:
    """Blocks. Asking takes the lock for a moment, which must not be mistaken for a run."""
    with locked(_file(installation, "asking")):
        try:
            with locked(_file(installation, "running"), wait=False):
                return False
        except BlockingIOError:
            return True


def _file(installation: Installation, name: str) -> Path:
    path = installation.folder / "first-look" / name
    path.parent.mkdir(exist_ok=True)
    path.touch()
    return path
