"""Each request, counted and perhaps logged. By its route: a path or a query may hold a secret."""

import logging
import time

from aiohttp import hdrs, web
from aiohttp.http import HttpProcessingError
from aiohttp.typedefs import Handler

from eaas.web.addresses import root_of
from eaas.web.metrics import METRICS
from eaas.web.request_context import CONTEXT, INSTALLATION, PEER

log = logging.getLogger(__name__)

_BROKEN_OFF = 499


@web.middleware
async def observe_requests(request: web.Request, handler: Handler) -> web.StreamResponse:
    began, status = time.monotonic(), _BROKEN_OFF
    try:
        response = await handler(request)
        status = response.status
        return response
    except web.HTTPException as redirection:
        status = redirection.status
        raise
    finally:
        # The gateway that passed a request on has counted it.
        if PEER not in request:
            _observe(request, status, time.monotonic() - began)


def without_raw_request(record: logging.LogRecord) -> bool:
    """aiohttp quotes the line that it cannot parse, which may be the one with the token."""
    if record.exc_info and isinstance(error := record.exc_info[1], HttpProcessingError):
        record.msg = f"{record.msg}: it is not valid HTTP ({type(error).__name__})"
        record.exc_info = None
    return True


def _observe(request: web.Request, status: int, seconds: float) -> None:
    resource = request.match_info.route.resource
    route = (resource.canonical.removeprefix(root_of(request)) or "/") if resource else "other"
    method = request.method if request.method in hdrs.METH_ALL else "other"
    request.app[METRICS].count_request(method, route, status, seconds)
    if request.app[INSTALLATION].settings.log_requests:
        context = request.get(CONTEXT)
        fields = {
            "method": method,
            "route": route,
            "status": status,
            "seconds": round(seconds, 4),
            "address": context and context.address,
            "account": context and context.user and context.user.name,
        }
        line = "%(method)s %(route)s %(status)d in %(seconds).3f s"
        log.info(f"{line} from %(address)s" if context else line, fields, extra=fields)
