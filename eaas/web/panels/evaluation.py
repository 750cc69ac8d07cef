"""The evaluation forms and records on the desk, and fidelity and reports for a visitor."""

from typing import Any

from eaas.metadata.records import ArtifactRecord
from eaas.web.request_context import RequestContext
from eaas.workflows.review.evaluation import list_evaluations, vocabulary_of
from eaas.workflows.review.evaluation.ratings import fidelity_of
from eaas.workflows.review.evaluation.references import reference_of
from eaas.workflows.review.evaluation.reports import MOST_CHARACTERS, list_reports


async def for_visitor(context: RequestContext, artifact: ArtifactRecord) -> dict[str, Any]:
    vocabulary = vocabulary_of(context.installation)
    reference = await reference_of(context.installation, artifact.id, context.audience)
    essential = reference.essential if reference else vocabulary.essential({})
    return {
        "vocabulary": vocabulary,
        "reference": reference,
        "essential": essential,
        "aspects": sorted(vocabulary.aspects, key=lambda aspect: aspect.id not in essential),
        "fidelity": await fidelity_of(context.installation, artifact.id, context.audience),
        "most_characters": MOST_CHARACTERS,
    }


async def for_curator(context: RequestContext, artifact: ArtifactRecord) -> dict[str, Any]:
    waiting, _ = await list_reports(context.installation, "waiting", artifact_id=artifact.id)
    accepted, _ = await list_reports(context.installation, "accepted", artifact_id=artifact.id)
    return await for_visitor(context, artifact) | {
        "runs": await list_evaluations(context.installation, artifact.id),
        # An accepted report of failures is among the runs.
        "reports": waiting + [report for report in accepted if not report.failures],
    }
