"""Artifacts: their description and publication."""

from eaas.base.models import Model
from eaas.base.paging import Limit
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.artifacts import editing, records
from eaas.workflows.review.playability import ShownArtifact, shown, with_playability

api = Api()


class ListQuery(Model):
    limit: Limit = 100
    after: str | None = None
    """The last id of the page before."""


@api.route("GET", "/artifacts", "anyone")
async def list_artifacts(context: RequestContext, query: ListQuery) -> Page[ShownArtifact]:
    """Artifacts in order of title."""
    items, after = await records.list_artifacts(
        context.installation, context.audience, after=query.after, limit=query.limit
    )
    judged = await with_playability(context.installation, items, context.audience)
    return Page(items=judged, next=context.next_page(after))


@api.route("GET", "/artifacts/{id}", "anyone")
async def get_artifact(context: RequestContext, id: str) -> ShownArtifact:
    """One artifact."""
    record = await records.get_artifact(context.installation, id, context.audience)
    return await shown(context.installation, record, context.audience)


@api.route("PATCH", "/artifacts/{id}", "curator")
async def describe_artifact(context: RequestContext, id: str, body: editing.Edit) -> ShownArtifact:
    """Change the fields that are given.

    If one no longer has its value in `based_on`, nothing changes, and 409 says who changed it.
    """
    record = await editing.edit(context.installation, id, body, context.curator().name)
    return await shown(context.installation, record, context.audience)


@api.route("POST", "/artifacts/{id}/publish", "curator")
async def publish_artifact(context: RequestContext, id: str) -> ShownArtifact:
    """Open an artifact to visitors, even if `obstacle` warns that it cannot start."""
    record = await records.set_published(context.installation, id, True, context.curator().name)
    return await shown(context.installation, record, context.audience)


@api.route("POST", "/artifacts/{id}/withdraw", "curator")
async def withdraw_artifact(context: RequestContext, id: str) -> ShownArtifact:
    """Close an artifact to visitors."""
    record = await records.set_published(context.installation, id, False, context.curator().name)
    return await shown(context.installation, record, context.audience)
