"""Background work of every kind."""

from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.app.jobs import records
from eaas.workflows.app.jobs.records import JobQuery, JobRecord

api = Api()


@api.route("GET", "/jobs", "curator")
async def list_jobs(context: RequestContext, query: JobQuery) -> Page[JobRecord]:
    """Everyone's jobs, newest first."""
    items, after = await records.list_jobs(context.installation, query)
    return Page(items=items, next=context.next_page(after))


@api.route("GET", "/jobs/{id}", "curator")
async def get_job(context: RequestContext, id: str) -> JobRecord:
    """How far a job has come."""
    return await records.get_job(context.installation, id)


@api.route("POST", "/jobs/{id}/cancel", "curator")
async def cancel_job(context: RequestContext, id: str) -> JobRecord:
    """Stop a job that waits or runs. What it has made stays."""
    job = await records.cancel_job(context.installation, id)
    await context.jobs.stop(job.id)
    return await get_job(context, job.id)


@api.route("POST", "/jobs/{id}/retry", "curator", status=202)
async def retry_job(context: RequestContext, id: str) -> JobRecord:
    """Queue a failed or cancelled job again. It goes on from where it stopped."""
    job = await records.retry_job(context.installation, id)
    context.jobs.wake()
    return job
