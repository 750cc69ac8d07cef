"""Works' gaps, losses and risks."""

from eaas.base.models import Model, Text
from eaas.base.paging import OptionalPageQuery, page_of, title_key
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.needs import losses
from eaas.workflows.needs.gaps import WorkGap, work_gap
from eaas.workflows.needs.losses import Loss, ModuleAtRisk, UndescribedWork

api = Api()


class NeedsQuery(Model):
    profile: Text | None = None
    """An environment or another profile; else the work's own environment."""


class LossQuery(Model):
    module: Text


@api.route("GET", "/artifacts/{id}/needs", "curator")
async def get_needs(context: RequestContext, id: str, query: NeedsQuery) -> WorkGap:
    """What a work still lacks in a profile, and why."""
    return await work_gap(context.installation, id, query.profile)


@api.route("GET", "/needs/loss", "curator")
async def get_loss(context: RequestContext, query: LossQuery) -> Loss:
    """The works that the loss of a module would affect, and their other view paths."""
    return await losses.loss_of(context.installation, query.module)


@api.route("GET", "/needs/at-risk", "curator")
async def list_modules_at_risk(context: RequestContext) -> Page[ModuleAtRisk]:
    """The modules that are marked as at risk, each with the works that depend on it."""
    return Page(items=await losses.modules_at_risk(context.installation))


@api.route("GET", "/needs/undescribed", "curator")
async def list_undescribed_works(
    context: RequestContext, query: OptionalPageQuery
) -> Page[UndescribedWork]:
    """The works whose dependencies are undescribed."""
    found = await losses.undescribed_works(context.installation)
    items, after = page_of(found, query, lambda work: title_key(work.title, work.id))
    return Page(items=items, next=context.next_page(after))
