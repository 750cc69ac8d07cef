"""Deleting artifacts, collecting unreferenced files, and fixity."""

from eaas.base.errors import BadInput
from eaas.base.models import Model, Text
from eaas.base.paging import PageQuery
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.app.jobs.records import JobRecord
from eaas.workflows.artifacts.records import Line
from eaas.workflows.operations import deletions, fixity
from eaas.workflows.removal import deleting, unreferenced

api = Api()


class DeletionRequest(Model):
    confirm: Text = ""
    """The artifact's id once more."""
    reason: Line = ""


class Confirmation(Model):
    confirm: bool = False


class CheckRequest(Model):
    files: fixity.Scope = "all"


@api.route("GET", "/artifacts/{id}/deletion", "administrator")
async def preview_deletion(context: RequestContext, id: str) -> deleting.Consequences:
    """What deleting an artifact would take. Nothing changes."""
    return await deleting.consequences(context.installation, id)


@api.route("DELETE", "/artifacts/{id}", "administrator")
async def delete_artifact(
    context: RequestContext, id: str, query: DeletionRequest
) -> deletions.DeletionReport:
    """Delete an artifact for ever, with its history and the stored files that only it uses."""
    if query.confirm.lower() != id.lower():
        raise BadInput("confirm: give the artifact's id, to say that it is to be deleted for ever.")
    deleted = await deleting.delete_artifact(context.installation, id, context.actor, query.reason)
    return await deletions.report_on(context.installation, deleted.id)


@api.route("GET", "/deletions", "administrator")
async def list_deletions(
    context: RequestContext, query: PageQuery
) -> Page[deletions.DeletionRecord]:
    """The artifacts that have been deleted, newest first."""
    items, after = await deletions.list_deletions(context.installation, query)
    return Page(items=items, next=context.next_page(after))


@api.route("GET", "/deletions/{id}", "administrator")
async def get_deletion(context: RequestContext, id: str) -> deletions.DeletionReport:
    """A deletion, and the backups that hold the artifact's files now."""
    return await deletions.report_on(context.installation, id)


@api.route("GET", "/unreferenced-files", "administrator")
async def count_unreferenced_files(context: RequestContext) -> unreferenced.Unreferenced:
    """The stored files that nothing uses."""
    return await unreferenced.find_unreferenced(context.installation)


@api.route("DELETE", "/unreferenced-files", "administrator")
async def collect_unreferenced_files(
    context: RequestContext, query: Confirmation
) -> unreferenced.Unreferenced:
    """Remove the stored files that nothing uses."""
    if not query.confirm:
        raise BadInput("confirm: give `true`, to say that these files are to be removed for ever.")
    return await unreferenced.collect(context.installation, context.actor.name)


@api.route("GET", "/fixity", "curator")
async def get_fixity(context: RequestContext) -> fixity.FixityState:
    """What the latest check of each stored file found."""
    return await fixity.state(context.installation)


@api.route("POST", "/fixity", "curator", status=202)
async def start_fixity_check(context: RequestContext, body: CheckRequest) -> JobRecord:
    """Check all stored files in a job, or the damaged ones."""
    return await fixity.queue_check(context.jobs, body.files, context.curator().name)
