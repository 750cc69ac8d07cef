"""Deleting access copies, and making them again."""

from sqlalchemy import delete, select

from eaas.base.errors import BadInput, Conflict, NotFound, Unavailable
from eaas.base.models import Model
from eaas.base.progress import Progress, unwatched
from eaas.base.text import printable
from eaas.catalog.tables.copies import AccessCopy, CopyFailure
from eaas.catalog.tables.media import Medium, MediumFile
from eaas.workflows.accounts.access import STAFF
from eaas.workflows.app.freeing import free_released
from eaas.workflows.app.installation import Installation
from eaas.workflows.app.jobs.records import unfinished
from eaas.workflows.artifacts.records import find
from eaas.workflows.copies.making import CopyRequest, copy_file, drop_copies
from eaas.workflows.copies.whole_disc import KIND


class Remade(Model):
    remade: int
    failures: list[str]
    """Each of these copies stays as it was."""


async def delete_copies(
    installation: Installation, id: str, agent: str, only: str | None = None
) -> int:
    """All of an artifact's, or `only` the one with that id. Gives their number."""
    async with installation.database.write() as transaction:
        artifact = await find(transaction, id, STAFF)
        if await unfinished(transaction, KIND, artifact.id):
            raise Conflict("This work's files are being converted. Stop that first.")
        query = select(AccessCopy).filter_by(artifact_id=artifact.id)
        if only is None:
            await transaction.execute(delete(CopyFailure).filter_by(artifact_id=artifact.id))
        else:
            query = query.filter_by(id=printable(only))
        if copies := list(await transaction.scalars(query)):
            await drop_copies(transaction, copies, agent)
        elif only is not None:
            raise NotFound("This artifact has no such access copy.")
    await free_released(installation)
    return len(copies)


async def remake_copies(
    installation: Installation, id: str, agent: str, progress: Progress = unwatched
) -> Remade:
    """Each in its own format, with today's converters."""
    async with installation.database.read() as transaction:
        id = (await find(transaction, id, STAFF)).id
        source = (
            select(MediumFile.id)
            .join(Medium, Medium.id == MediumFile.medium_id)
            .where(Medium.artifact_id == id, MediumFile.sha256 == AccessCopy.source_sha256)
            .order_by(MediumFile.id)
            .limit(1)
            .correlate(AccessCopy)
            .scalar_subquery()
        )
        query = select(AccessCopy.source_path, AccessCopy.format, source)
        copies = (await transaction.execute(query.where(AccessCopy.artifact_id == id))).all()
    advance, failures = progress("Converting", len(copies)), []
    for path, format, file in copies:
        try:
            if file is None:
                raise BadInput(f"{path}: no longer on this work's media")
            wanted = CopyRequest(format=format, again=True)
            await copy_file(installation, id, str(file), wanted, agent)
        except (BadInput, Unavailable) as error:
            failures.append(str(error))
        advance(1)
    return Remade(remade=len(copies) - len(failures), failures=failures)
