"""Evaluations: the reference, the runs, fidelity and visitors' reports."""

from eaas.base.errors import NotFound
from eaas.base.models import Model, Text
from eaas.base.paging import Limit
from eaas.catalog.tables.evaluations import ReportState
from eaas.metadata.evaluations import EvaluationRecord, ReferenceRecord, ReportRecord
from eaas.metadata.fidelity import Fidelity
from eaas.metadata.vocabulary import Vocabulary
from eaas.streaming.protocol import Figures
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.review import evaluation
from eaas.workflows.review.evaluation import ratings, references, reports
from eaas.workflows.review.evaluation.conditions import present_conditions
from eaas.workflows.review.evaluation.reports import RateLimit

api = Api()

_rate_limit = RateLimit()


class NewEvaluation(evaluation.Findings):
    session: Text
    """The caller's session in which the artifact was watched."""


class NewReport(reports.Observation):
    session: Text | None = None
    """The caller's session, whose conditions go with the report."""


class ReportQuery(Model):
    state: ReportState = "waiting"
    artifact: str | None = None
    limit: Limit = 100
    after: str | None = None
    """The last id of the page before."""


@api.route("GET", "/vocabulary", "anyone")
async def get_vocabulary(context: RequestContext) -> Vocabulary:
    """The terms for references, runs and reports."""
    return evaluation.vocabulary_of(context.installation)


@api.route("GET", "/artifacts/{id}/reference", "curator")
async def get_reference(context: RequestContext, id: str) -> ReferenceRecord:
    """What to expect of an artifact."""
    reference = await references.reference_of(context.installation, id, context.audience)
    if reference is None:
        raise NotFound("This artifact has no reference yet.")
    return reference


@api.route("PUT", "/artifacts/{id}/reference", "curator")
async def set_reference(
    context: RequestContext, id: str, body: references.Expectations
) -> ReferenceRecord:
    """Replace the reference. It is refused if someone else has done so since `version`."""
    return await references.save_reference(context.installation, id, body, context.curator().name)


@api.route("GET", "/artifacts/{id}/evaluations", "curator")
async def list_evaluations(context: RequestContext, id: str) -> Page[EvaluationRecord]:
    """An artifact's runs, oldest first."""
    return Page(items=await evaluation.list_evaluations(context.installation, id))


@api.route("POST", "/artifacts/{id}/evaluations", "curator", status=201)
async def add_evaluation(context: RequestContext, id: str, body: NewEvaluation) -> EvaluationRecord:
    """Record what failed in one run.

    An artifact without a thumbnail gets the session's screen as one.
    """
    session = context.session(body.session, ended=True)
    return await evaluation.evaluate(
        context.installation,
        id,
        session,
        body,
        agent=context.curator().name,
        browser=_browser(context),
    )


@api.route("GET", "/artifacts/{id}/fidelity", "anyone")
async def get_fidelity(context: RequestContext, id: str, query: Figures) -> Fidelity:
    """The rating and warnings: for the caller if a player's figures are given, else in general."""
    visitor = present_conditions(_browser(context), query) if query.model_fields_set else None
    return await ratings.fidelity_of(context.installation, id, context.audience, visitor)


@api.route("POST", "/artifacts/{id}/reports", "anyone", status=204)
async def add_report(context: RequestContext, id: str, body: NewReport) -> None:
    """Tell the curators of a failure, or suggest another set-up."""
    session = context.session(body.session, ended=True) if body.session else None
    with _rate_limit.use(context.address):
        await reports.add_report(
            context.installation, id, context.audience, body, session, _browser(context)
        )


@api.route("GET", "/reports", "curator")
async def list_reports(context: RequestContext, query: ReportQuery) -> Page[reports.ListedReport]:
    """Visitors' reports, newest first."""
    items, after = await reports.list_reports(
        context.installation,
        query.state,
        artifact_id=query.artifact,
        after=query.after,
        limit=query.limit,
    )
    return Page(items=items, next=context.next_page(after))


@api.route("POST", "/reports/{id}/accept", "curator")
async def accept_report(context: RequestContext, id: str) -> ReportRecord:
    """Let a report's failures count as a run."""
    return await reports.decide(context.installation, id, context.curator().name, accept=True)


@api.route("POST", "/reports/{id}/dismiss", "curator")
async def dismiss_report(context: RequestContext, id: str) -> ReportRecord:
    """Put a report aside."""
    return await reports.decide(context.installation, id, context.curator().name, accept=False)


def _browser(context: RequestContext) -> str:
    return context.request.headers.get("User-Agent", "")
