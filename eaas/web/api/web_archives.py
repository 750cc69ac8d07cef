"""Removing a web archive. One is attached as a medium is added."""

from eaas.web.request_context import RequestContext
from eaas.web.routing import Api
from eaas.workflows.composition import web_archives
from eaas.workflows.composition.discs import Changed

api = Api()


@api.route("DELETE", "/artifacts/{id}/web-archives/{sha256}", "curator")
async def remove_web_archive(context: RequestContext, id: str, sha256: str) -> Changed:
    """Remove an attached WARC or WACZ file, and delete it unless something else uses it."""
    agent = context.curator().name
    return await web_archives.remove_web_archive(context.installation, id, sha256, agent)
