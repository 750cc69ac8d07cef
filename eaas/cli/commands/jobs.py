"""`eaas jobs`."""

from typing import TYPE_CHECKING, Annotated

import typer

from eaas.base.models import validated
from eaas.cli.common import Data, Json, print_json, print_table, run, tell

if TYPE_CHECKING:
    from eaas.workflows.app.jobs.records import JobRecord

app = typer.Typer()
jobs = typer.Typer()
app.add_typer(jobs, name="jobs")

JobId = Annotated[str, typer.Argument(metavar="ID", help="The job's id.")]


@jobs.callback(invoke_without_command=True)
def list_(
    context: typer.Context,
    state: Annotated[
        str | None, typer.Option(help="waiting, running, done, failed or cancelled.")
    ] = None,
    kind: Annotated[str | None, typer.Option(help="Such as ingest, copies or scan.")] = None,
    limit: Annotated[int, typer.Option(min=1, max=1000, help="How many to list.")] = 100,
    as_json: Json = False,
    data: Data = None,
) -> None:
    """List background jobs, newest first, or cancel or retry one."""
    context.obj = data
    if context.invoked_subcommand:
        return
    from eaas.workflows.app.jobs.records import JobQuery, list_jobs

    query = validated(JobQuery, {"state": state, "kind": kind, "limit": limit})
    found, after = run(data, lambda installation: list_jobs(installation, query))
    if as_json:
        print_json(found)
        return
    print_table(map(_row, found))
    if after or not found:
        tell("There are older ones; see --limit." if after else "There are no such jobs.")


@jobs.command()
def cancel(context: typer.Context, id: JobId, data: Data = None) -> None:
    """Stop a job that waits or runs. What it has made stays."""
    from eaas.workflows.app.jobs.records import cancel_job

    job = run(data or context.obj, lambda installation: cancel_job(installation, id))
    tell(f"{job.title}: cancelled.")


@jobs.command()
def retry(context: typer.Context, id: JobId, data: Data = None) -> None:
    """Queue a failed or cancelled job again, for a server to take."""
    from eaas.workflows.app.jobs.records import retry_job

    job = run(data or context.obj, lambda installation: retry_job(installation, id))
    tell(f"{job.title}: queued again.")


def _row(job: "JobRecord") -> tuple[str, ...]:
    note = job.problem or ""
    if step := job.step:
        note = step.name if step.fraction is None else f"{step.name}: {step.fraction:.0%}"
    return job.id, f"{job.created_at.astimezone():%Y-%m-%d %H:%M}", job.state, job.title, note
