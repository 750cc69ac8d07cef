"""The work list, and each curator's unsaved changes."""

from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.artifacts import editing
from eaas.workflows.review.bulk_changes import BulkChange, ChangedArtifact, change_many
from eaas.workflows.review.work_list import WorkListEntry, WorkListQuery, list_work

api = Api()


@api.route("GET", "/work-list", "curator")
async def get_work_list(context: RequestContext, query: WorkListQuery) -> Page[WorkListEntry]:
    """Artifacts in order of title, each with its status."""
    items, after = await list_work(context.installation, query, context.curator().name)
    return Page(items=items, next=context.next_page(after))


@api.route("PATCH", "/work-list", "curator")
async def change_artifacts(context: RequestContext, body: BulkChange) -> Page[ChangedArtifact]:
    """Publish, withdraw or set the environment of many artifacts: all of them, or none."""
    items = await change_many(context.installation, body, context.curator().name)
    return Page(items=items, next=None)


@api.route("GET", "/artifacts/{id}/draft", "curator")
async def get_description_draft(context: RequestContext, id: str) -> editing.UnsavedRecord:
    """The caller's unsaved changes to a description, and those that clash with a colleague's."""
    return await editing.get_draft(context.installation, id, context.curator().name)


@api.route("PUT", "/artifacts/{id}/draft", "curator", status=204)
async def keep_description_draft(context: RequestContext, id: str, body: editing.Unsaved) -> None:
    """Replace the caller's unsaved changes. With none, the draft is discarded."""
    await editing.keep_draft(context.installation, id, body, context.curator().name)
