"""Changing which media an artifact has, and its other archival ids."""

from typing import Annotated

from pydantic import Field

from eaas.base.errors import NotFound
from eaas.base.models import Model, Text
from eaas.media.arrangement import MOST_MEDIA
from eaas.metadata.records import ArtifactRecord, MediumRecord
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.artifacts import records
from eaas.workflows.composition import editing, job, merging, names
from eaas.workflows.composition.discs import Changed, fingerprint_of

api = Api()

Places = Annotated[list[int], Field(min_length=1, max_length=MOST_MEDIA)]


class Media(Page[MediumRecord]):
    fingerprint: str = Field(description="It changes with the media. Send it as `based_on`.")


class Order(job.BasedOn):
    order: Places
    """The present place of each medium, from 0, in the order wanted."""


class NameEncoding(job.BasedOn):
    encoding: records.Line | None
    """Such as `shift_jis`, `mac-japanese` or `cp1251`. With none, it is detected."""


class Merge(job.BasedOn):
    artifact: Text
    """The id of the one that becomes part of this one."""


class Parting(job.BasedOn):
    media: Places
    """The places, from 0, of those that become the new artifact."""
    title: records.Line | None = None


class OtherArchivalIds(Model):
    other_archival_ids: Annotated[list[records.Line], Field(max_length=1000)]


@api.route("GET", "/artifacts/{id}/media", "curator")
async def list_media(context: RequestContext, id: str) -> Media:
    """An artifact's media, in their order."""
    fingerprint = await fingerprint_of(context.installation, id)
    artifact = await records.get_artifact(context.installation, id, context.audience)
    return Media(items=artifact.media, fingerprint=fingerprint)


@api.route("POST", "/artifacts/{id}/media", "curator", status=202)
async def add_media(context: RequestContext, id: str, body: job.NewMedia) -> job.MediaJob:
    """Add the media in an upload, or replace one medium with it."""
    return await job.queue_media(context.jobs, id, body, context.curator().name)


@api.route("GET", "/artifacts/{id}/media/job", "curator")
async def get_media_job(context: RequestContext, id: str) -> job.MediaJob:
    """How far the latest adding or replacing has come."""
    return await job.latest_media_job(context.installation, id)


@api.route("POST", "/artifacts/{id}/media/order", "curator")
async def reorder_media(context: RequestContext, id: str, body: Order) -> Changed:
    """Put an artifact's media in another order."""
    agent = context.curator().name
    return await editing.reorder_media(context.installation, id, body.order, agent, body.based_on)


@api.route("DELETE", "/artifacts/{id}/media/{medium}", "curator")
async def remove_medium(
    context: RequestContext, id: str, medium: str, query: job.BasedOn
) -> Changed:
    """Remove a medium, by its place from 0, and delete the files that only it uses."""
    place, agent = _place(medium), context.curator().name
    return await editing.remove_medium(context.installation, id, place, agent, query.based_on)


@api.route("PUT", "/artifacts/{id}/media/{medium}/names", "curator")
async def set_name_encoding(
    context: RequestContext, id: str, medium: str, body: NameEncoding
) -> Changed:
    """Read the file names of a medium, by its place from 0, in another encoding."""
    agent = context.curator().name
    return await names.set_name_encoding(
        context.installation, id, _place(medium), body.encoding, agent, body.based_on
    )


def _place(medium: str) -> int:
    if medium not in map(str, range(MOST_MEDIA)):
        raise NotFound("This artifact has no such medium.")
    return int(medium)


@api.route("POST", "/artifacts/{id}/merge", "curator")
async def merge_artifacts(context: RequestContext, id: str, body: Merge) -> Changed:
    """Make another artifact part of this one. Its address then leads here."""
    agent = context.curator().name
    return await merging.merge(context.installation, id, body.artifact, agent, body.based_on)


@api.route("POST", "/artifacts/{id}/split", "curator", status=201)
async def split_artifact(context: RequestContext, id: str, body: Parting) -> merging.Split:
    """Make a new, unpublished artifact of some of this one's media."""
    agent = context.curator().name
    return await merging.split(
        context.installation, id, body.media, agent, title=body.title, based_on=body.based_on
    )


@api.route("PUT", "/artifacts/{id}/other-archival-ids", "curator")
async def set_other_archival_ids(
    context: RequestContext, id: str, body: OtherArchivalIds
) -> ArtifactRecord:
    """Set the archival ids that an artifact has besides its first."""
    agent = context.curator().name
    return await records.set_other_archival_ids(
        context.installation, id, body.other_archival_ids, agent
    )
