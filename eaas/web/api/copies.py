"""Access copies, and the formats at risk."""

from aiohttp import web

from eaas.base.models import Model
from eaas.metadata.copies import CopyRecord
from eaas.web.downloads import attachment
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.copies import deleting, making, visibility
from eaas.workflows.copies.obsolescence import FormatAtRisk, formats_at_risk
from eaas.workflows.copies.whole_disc import DiscConversion, DiscConversions

api = Api()

CONVERSIONS = web.AppKey("conversions", DiscConversions)


class Delivery(Model):
    download: bool = False
    """To be saved, not shown."""


class Sharing(Model):
    public: bool


@api.route("GET", "/artifacts/{id}/copies", "anyone")
async def list_copies(
    context: RequestContext, id: str, query: visibility.CopyQuery
) -> Page[visibility.ShownCopy]:
    """An artifact's access copies. Visitors get none unless a curator has opened them."""
    items, after = await visibility.list_copies(context.installation, id, context.audience, query)
    return Page(items=items, next=context.next_page(after))


@api.route("GET", "/artifacts/{id}/copies/{copy}", "anyone", media_type="application/octet-stream")
async def get_copy(
    context: RequestContext, id: str, copy: str, query: Delivery
) -> web.FileResponse:
    """One access copy, in its own media type where browsers can safely show that."""
    found = await visibility.get_copy(context.installation, id, copy, context.audience)
    shown_as = None if query.download else visibility.type_for_browsers(found.mime)
    headers = {"Content-Type": shown_as} if shown_as else attachment(found.name)
    return web.FileResponse(context.installation.store.path(found.sha256), headers=headers)


@api.route("DELETE", "/artifacts/{id}/copies", "curator", status=204)
async def delete_copies(context: RequestContext, id: str) -> None:
    """Delete all of an artifact's access copies."""
    await deleting.delete_copies(context.installation, id, context.curator().name)


@api.route("DELETE", "/artifacts/{id}/copies/{copy}", "curator", status=204)
async def delete_copy(context: RequestContext, id: str, copy: str) -> None:
    """Delete one access copy."""
    await deleting.delete_copies(context.installation, id, context.curator().name, copy)


@api.route("PUT", "/artifacts/{id}/copies-public", "curator", status=204)
async def share_copies(context: RequestContext, id: str, body: Sharing) -> None:
    """Say whether the rights allow those who may see an artifact to have its access copies."""
    await visibility.set_public(context.installation, id, body.public, context.curator().name)


@api.route("GET", "/artifacts/{id}/files/{file}/copies", "curator")
async def list_file_copies(context: RequestContext, id: str, file: str) -> making.FileCopies:
    """A file's access copies with their loss reports, and the formats that it can become."""
    return await making.copies_of_file(context.installation, id, file)


@api.route("POST", "/artifacts/{id}/files/{file}/copies", "curator", status=201)
async def make_copy(
    context: RequestContext, id: str, file: str, body: making.CopyRequest
) -> CopyRecord:
    """Convert one file, unless it has a copy in that format and is not wanted `again`."""
    return await making.copy_file(context.installation, id, file, body, context.curator().name)


@api.route("POST", "/artifacts/{id}/conversion", "curator", status=202)
async def start_disc_conversion(context: RequestContext, id: str) -> DiscConversion:
    """Begin to convert every file that has no copy for browsers yet."""
    return await context.request.app[CONVERSIONS].start(context.jobs, id, context.curator().name)


@api.route("GET", "/artifacts/{id}/conversion", "curator")
async def get_disc_conversion(context: RequestContext, id: str) -> DiscConversion:
    """How many of an artifact's files are converted, and which failed."""
    return await context.request.app[CONVERSIONS].state(id)


@api.route("DELETE", "/artifacts/{id}/conversion", "curator", status=204)
async def stop_disc_conversion(context: RequestContext, id: str) -> None:
    """Stop converting. The copies that are made stay."""
    await context.request.app[CONVERSIONS].stop(context.jobs, id)


@api.route("GET", "/obsolescence", "anyone")
async def list_formats_at_risk(context: RequestContext) -> Page[FormatAtRisk]:
    """The formats at risk in the works that the caller may see, and why."""
    return Page(items=await formats_at_risk(context.installation, context.audience))
