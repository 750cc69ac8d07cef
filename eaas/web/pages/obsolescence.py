"""The formats at risk, as a page and as an Atom feed."""

import uuid
from collections.abc import Sequence
from urllib.parse import quote

from aiohttp import web

from eaas.base.dates import now
from eaas.metadata.markup import add, add_each, document, root
from eaas.web.addresses import site_address
from eaas.web.request_context import RequestContext
from eaas.web.templates import render
from eaas.workflows.copies.obsolescence import FormatAtRisk, formats_at_risk

_ATOM = "http://www.w3.org/2005/Atom"


def atom_feed(formats: Sequence[FormatAtRisk], site_name: str, site: str) -> bytes:
    page = f"{site}/obsolescence"
    updated = max((format.updated for format in formats), default=now())
    feed = add_each(
        root(_ATOM, "feed"), id=page, title=f"Formats at risk · {site_name}", updated=updated
    )
    add(add(feed, "author"), "name", site_name)
    add(feed, "link", rel="self", href=f"{page}.atom")
    add(feed, "link", href=page)
    for format in formats:
        # Readers announce only new ids, and a new reason or work is news.
        state = " ".join([page, format.id, format.reason, *sorted(w.id for w in format.works)])
        titles = "; ".join(work.title for work in format.works)
        entry = add_each(
            add(feed, "entry"),
            id=uuid.uuid5(uuid.NAMESPACE_URL, state).urn,
            title=format.name,
            updated=format.updated,
            content=f"{format.reason}\n\nHeld by: {titles}",
        )
        add(entry, "link", href=f"{page}#{quote(format.id, safe=':')}")
    return document(feed)


routes = web.RouteTableDef()


@routes.get("/obsolescence")
async def obsolescence(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    formats = await formats_at_risk(context.installation, context.audience)
    return render(request, context.user, "obsolescence.html", formats=formats)


@routes.get("/obsolescence.atom")
async def obsolescence_feed(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    context.refuse_unknown_token()
    formats = await formats_at_risk(context.installation, context.audience)
    feed = atom_feed(formats, context.installation.settings.site_name, site_address(request))
    return web.Response(body=feed, content_type="application/atom+xml", charset="utf-8")
