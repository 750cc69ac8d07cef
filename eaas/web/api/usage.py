"""Usage, and the limits on environments."""

from aiohttp import web

from eaas.web.downloads import attachment
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.environments import seats
from eaas.workflows.environments.seats import Limits
from eaas.workflows.operations import usage
from eaas.workflows.operations.usage import UsageQuery, UsageRow

api = Api()


@api.route("GET", "/usage", "administrator")
async def get_usage(context: RequestContext, query: UsageQuery) -> Page[UsageRow]:
    """Sessions and their time, the most time first."""
    return Page(items=await usage.report(context.installation, query))


@api.route("GET", "/usage.csv", "administrator", media_type="text/csv")
async def get_usage_csv(context: RequestContext, query: UsageQuery) -> web.Response:
    """The same, for a spreadsheet."""
    table = usage.as_csv(await usage.report(context.installation, query), query.by)
    headers = attachment(f"usage-by-{query.by}.csv", "text/csv; charset=utf-8")
    return web.Response(body=table, headers=headers)


@api.route("GET", "/environments/{id}/limits", "curator")
async def get_environment_limits(context: RequestContext, id: str) -> Limits:
    """Who may start an environment, and how many at once."""
    return await seats.get_limits(context.installation, id)


@api.route("PUT", "/environments/{id}/limits", "administrator")
async def set_environment_limits(context: RequestContext, id: str, body: Limits) -> Limits:
    """Replace an environment's limits. An empty object lifts them."""
    return await seats.set_limits(context.installation, id, body, context.actor)
