"""Ingests that go on in the server. Each curator sees their own."""

from collections.abc import AsyncIterator

from aiohttp import web

from eaas.web.request_context import INSTALLATION, RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.ingest import requests
from eaas.workflows.ingest.requests import IngestRecord, NewIngest
from eaas.workflows.ingest.runner import Ingester

api = Api()
INGESTER = web.AppKey("ingester", Ingester)


async def ingesting(app: web.Application) -> AsyncIterator[None]:
    async with Ingester.open(app[INSTALLATION]) as ingester:
        app[INGESTER] = ingester
        yield


@api.route("POST", "/ingests", "curator", status=202)
async def begin_ingests(context: RequestContext, body: NewIngest) -> Page[IngestRecord]:
    """Ingest an upload, or a disc from the repository: one job for each artifact."""
    return Page(items=await context.request.app[INGESTER].add(body, context.curator().name))


@api.route("GET", "/ingests", "curator")
async def list_ingests(context: RequestContext) -> Page[IngestRecord]:
    """The caller's ingests that have not been dismissed, oldest first."""
    jobs = await requests.list_jobs(context.installation, context.curator().name)
    return Page(items=[context.request.app[INGESTER].record(job) for job in jobs])


@api.route("GET", "/ingests/{id}", "curator")
async def get_ingest(context: RequestContext, id: str) -> IngestRecord:
    """How far an ingest has got."""
    job = await requests.get_job(context.installation, id, context.curator().name)
    return context.request.app[INGESTER].record(job)


@api.route("POST", "/ingests/{id}/retry", "curator", status=202)
async def retry_ingest(context: RequestContext, id: str) -> IngestRecord:
    """Run an ingest again that failed or was interrupted."""
    return await context.request.app[INGESTER].retry(id, context.curator().name)


@api.route("DELETE", "/ingests/{id}", "curator", status=204)
async def dismiss_ingest(context: RequestContext, id: str) -> None:
    """Stop an ingest and take it off the list. An artifact that it made stays."""
    await context.request.app[INGESTER].dismiss(id, context.curator().name)
