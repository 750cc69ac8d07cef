"""Ingests that go on in the server. Each curator sees their own."""

from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.ingest import requests
from eaas.workflows.ingest.requests import IngestRecord, NewIngest

api = Api()


@api.route("POST", "/ingests", "curator", status=202)
async def begin_ingests(context: RequestContext, body: NewIngest) -> Page[IngestRecord]:
    """Ingest an upload, or a disc from the repository: one job for each artifact."""
    jobs = await requests.queue_ingests(context.jobs, body, context.curator().name)
    return Page(items=[IngestRecord.of(job, context.jobs.step(job)) for job in jobs])


@api.route("GET", "/ingests", "curator")
async def list_ingests(context: RequestContext) -> Page[IngestRecord]:
    """The caller's ingests that have not been dismissed, oldest first."""
    jobs = await requests.list_ingests(context.installation, context.curator().name)
    return Page(items=[IngestRecord.of(job, context.jobs.step(job)) for job in jobs])


@api.route("GET", "/ingests/{id}", "curator")
async def get_ingest(context: RequestContext, id: str) -> IngestRecord:
    """How far an ingest has got."""
    job = await requests.get_ingest(context.installation, id, context.curator().name)
    return IngestRecord.of(job, context.jobs.step(job))


@api.route("POST", "/ingests/{id}/retry", "curator", status=202)
async def retry_ingest(context: RequestContext, id: str) -> IngestRecord:
    """Run an ingest again that failed or was interrupted."""
    return IngestRecord.of(
        await requests.retry_ingest(context.jobs, id, context.curator().name), None
    )


@api.route("DELETE", "/ingests/{id}", "curator", status=204)
async def dismiss_ingest(context: RequestContext, id: str) -> None:
    """Stop an ingest and take it off the list. An artifact that it made stays."""
    await requests.dismiss_ingest(context.jobs, id, context.curator().name)
