"""The job that makes one artifact of part of an upload, or of a disc in the repository."""

import asyncio
from pathlib import Path

from eaas.base.errors import BadInput, EaasError, NotFound, describe_os_error
from eaas.base.scratch import scratch_folder
from eaas.base.threads import entered_in_thread
from eaas.workflows.app.jobs.runner import JobKind, RunningJob
from eaas.workflows.app.uploads import Uploads
from eaas.workflows.artifacts.records import Description, describe, set_other_archival_ids
from eaas.workflows.ingest import repository
from eaas.workflows.ingest.grouping import Part, gathered
from eaas.workflows.ingest.intake import ingest
from eaas.workflows.ingest.requests import KIND, IngestArguments, release_upload


async def _work(job: RunningJob) -> None:
    wanted = IngestArguments(**job.arguments)
    uploads = Uploads(job.installation.folder, job.agent)
    async with entered_in_thread(scratch_folder(job.installation.folder / "ingests")) as workspace:
        try:
            await _ingest(job, wanted, await _paths(job, wanted, uploads, workspace))
        except (EaasError, OSError) as error:
            # Files are named as the curator knows them.
            problem = describe_os_error(error) if isinstance(error, OSError) else str(error)
            raise BadInput(uploads.without_folder(problem).replace(f"{workspace}/", "")) from error


async def _paths(
    job: RunningJob, wanted: IngestArguments, uploads: Uploads, workspace: Path
) -> list[Path]:
    if wanted.archival_id:
        settings = job.installation.settings
        return [await repository.fetch(settings, wanted.archival_id, workspace, job.progress)]
    try:
        root = (await asyncio.to_thread(uploads.complete, wanted.upload or ""))[0].parent
    except NotFound:
        raise NotFound(f"{wanted.name}: no longer on the server; send it again") from None
    part = Part([root / path for path in wanted.paths], [root / path for path in wanted.papers])
    return await asyncio.to_thread(gathered, part, workspace)


async def _ingest(job: RunningJob, wanted: IngestArguments, paths: list[Path]) -> None:
    description = Description(kind=wanted.kind) if wanted.kind != "work" else Description()
    result = await ingest(
        job.installation,
        paths,
        description,
        agent=job.agent,
        publish=wanted.publish,
        progress=job.progress,
    )
    artifact, warnings = result.artifact, list(result.warnings)
    if wanted.archival_id and artifact.archival_id is None:
        named = Description(archival_id=wanted.archival_id)
        await describe(job.installation, artifact.id, named, job.agent)
    elif wanted.archival_id and wanted.archival_id != artifact.archival_id:
        others = [*artifact.other_archival_ids, wanted.archival_id]
        await set_other_archival_ids(job.installation, artifact.id, others, job.agent)
        warnings.append(
            f"It has the archival id “{artifact.archival_id}”, and also “{wanted.archival_id}”."
        )
    job.result = {
        "artifact": artifact.id,
        "already_held": result.already_held,
        "warnings": warnings,
    }


async def _release_upload(job: RunningJob) -> None:
    await release_upload(job.installation, job.arguments["upload"], job.agent)


INGEST = JobKind(KIND, _work, at_once=2, when_done=_release_upload)
