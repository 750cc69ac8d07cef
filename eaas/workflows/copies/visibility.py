"""Who sees which access copies."""

from sqlalchemy import select, tuple_

from eaas.base.errors import NotFound
from eaas.base.models import Model, Text
from eaas.base.paging import Limit, cut_page
from eaas.base.text import printable
from eaas.catalog.database import Transaction
from eaas.catalog.tables.copies import AccessCopy, PublicCopies
from eaas.catalog.tables.events import Event
from eaas.workflows.accounts.access import STAFF, Audience
from eaas.workflows.app.installation import Installation
from eaas.workflows.artifacts.records import find

# None of these can run a script. An import or an institution's converter may name any other.
_FOR_BROWSERS = {
    *("image/png", "image/jpeg", "image/webp", "image/gif"),
    *("audio/flac", "audio/ogg", "audio/mpeg", "audio/wav"),
    *("video/mp4", "video/webm"),
}


def type_for_browsers(mime: str) -> str | None:
    """None where a copy can only be downloaded."""
    if mime.startswith("text/"):
        return "text/plain; charset=utf-8"
    return mime if mime in _FOR_BROWSERS else None


class ShownCopy(Model):
    """What anyone who may see a copy is told of it."""

    id: str
    source_path: str
    format: str
    format_name: str
    mime: str
    name: str
    sha256: str
    size: int
    lossless: bool | None
    losses: list[str]

    @property
    def opens_in_browser(self) -> bool:
        return type_for_browsers(self.mime) is not None


class CopyQuery(Model):
    after: Text = ""
    """The last id of the page before."""
    limit: Limit = 200


async def are_public(installation: Installation, artifact_id: str) -> bool:
    async with installation.database.read() as transaction:
        return await transaction.get(PublicCopies, artifact_id) is not None


async def set_public(installation: Installation, id: str, public: bool, agent: str) -> None:
    async with installation.database.write() as transaction:
        artifact = await find(transaction, id, STAFF)
        row = await transaction.get(PublicCopies, artifact.id)
        if public == (row is not None):
            return
        if row:
            await transaction.delete(row)
        else:
            transaction.add(PublicCopies(artifact_id=artifact.id))
        detail = {"copies_public": {"from": not public, "to": public}}
        transaction.add(
            Event(artifact_id=artifact.id, type="modification", agent=agent, detail=detail)
        )


async def _open_to(transaction: Transaction, id: str, audience: Audience) -> str | None:
    """The artifact's id, if this audience may see its copies."""
    artifact = await find(transaction, id, audience)
    public = await transaction.get(PublicCopies, artifact.id)
    return artifact.id if audience.curator or (public and artifact.downloads) else None


async def list_copies(
    installation: Installation, id: str, audience: Audience, wanted: CopyQuery
) -> tuple[list[ShownCopy], str | None]:
    """A page in order of path, and the `after` that gives the next."""
    order = (AccessCopy.source_path, AccessCopy.id)
    async with installation.database.read() as transaction:
        if (artifact_id := await _open_to(transaction, id, audience)) is None:
            return [], None
        query = select(AccessCopy).filter_by(artifact_id=artifact_id).order_by(*order)
        if wanted.after:
            last = await _copy(transaction, artifact_id, wanted.after)
            query = query.where(tuple_(*order) > (last.source_path, last.id))
        rows = list(await transaction.scalars(query.limit(wanted.limit + 1)))
    found = [ShownCopy.model_validate(row, from_attributes=True) for row in rows]
    return cut_page(found, wanted.limit, lambda copy: copy.id)


async def get_copy(installation: Installation, id: str, copy: str, audience: Audience) -> ShownCopy:
    async with installation.database.read() as transaction:
        row = await _copy(transaction, await _open_to(transaction, id, audience), copy)
    return ShownCopy.model_validate(row, from_attributes=True)


async def _copy(transaction: Transaction, artifact_id: str | None, id: str) -> AccessCopy:
    row = await transaction.get(AccessCopy, printable(id))
    if row is None or row.artifact_id != artifact_id:
        raise NotFound("This artifact has no such access copy.")
    return row
