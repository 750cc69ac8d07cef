"""The candidates of the latest trial, on the desk."""

from dataclasses import dataclass

from eaas.metadata.records import ArtifactRecord
from eaas.web.request_context import RequestContext
from eaas.workflows.review.trials.report import TriedWork, count_waiting, report_on


@dataclass(frozen=True)
class ForCurator:
    waiting: int
    latest: TriedWork | None


async def for_curator(context: RequestContext, artifact: ArtifactRecord) -> ForCurator | None:
    if artifact.kind != "work":
        return None
    waiting = await count_waiting(context.installation, artifact.id)
    works = (await report_on(context.installation, [artifact.id])).works
    return ForCurator(waiting, next(iter(works), None))
