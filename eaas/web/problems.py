"""Failures as answers: problem+json for programs, a page for people."""

import logging
import re
from http import HTTPStatus

from aiohttp import web
from aiohttp.typedefs import Handler

from eaas.base import errors
from eaas.base.messages import message_of, translatable
from eaas.base.text import printable
from eaas.web.addresses import own_path, root_of, site_address
from eaas.web.localisation import language_of, mark_language
from eaas.web.request_context import CONTEXT, INSTALLATION
from eaas.web.routing import Problem
from eaas.web.templates import render
from eaas.workflows.appearance.languages import ENGLISH
from eaas.workflows.artifacts.records import Merged

log = logging.getLogger(__name__)

_STATUS = {
    errors.BadInput: 400,
    errors.NotSignedIn: 401,
    errors.Forbidden: 403,
    errors.NotFound: 404,
    errors.Conflict: 409,
    errors.TooMany: 429,
    errors.Unavailable: 503,
}
_COMMAND = re.compile(r"`(eaas|sudo) ")
_CODE_OR_PATH = re.compile(r"`|(?<![\w:/.~-])~?/[^\s/]+/")
_FOR_VISITORS = translatable(
    "This cannot be done at the moment, because of a fault on the collection's side."
)


@web.middleware
async def answer_failures(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        with errors.needing_room("That could not be done"):
            return await handler(request)
    except errors.EaasError as error:
        # Only to read: a change that was meant for one artifact must not reach another.
        if isinstance(error, Merged) and request.method in ("GET", "HEAD"):
            moved = request.path.replace(f"/{error.id}", f"/{error.successor}", 1)
            if moved != request.path:
                place = request.rel_url.with_path(moved).with_query(request.query)
                return web.Response(status=302, headers={"Location": str(place)})
        status = next(code for kind, code in _STATUS.items() if isinstance(error, kind))
        return _answer(request, status, _fit_for_caller(request, error))
    except web.HTTPError as error:
        detail = _nothing_here(request) if error.status == 404 else error.text
        response = _answer(request, error.status, detail or error.reason)
        if "Allow" in error.headers:
            response.headers["Allow"] = error.headers["Allow"]
        return response
    except ConnectionError:
        raise
    except Exception:
        # The route, not the path, which may hold a secret.
        log.exception("%s %s failed", request.method, request.match_info.route.resource)
        return _answer(
            request, 500, translatable("Something went wrong. The cause is in the server's log.")
        )


def _fit_for_caller(request: web.Request, error: errors.EaasError) -> str:
    """Commands and the machine's paths are for curators and the log."""
    message = message_of(error)
    if CONTEXT in request and request[CONTEXT].is_curator:
        return message
    # Other errors may quote what the caller sent, which can look like anything.
    private = _CODE_OR_PATH if isinstance(error, errors.Unavailable) else _COMMAND
    if private.search(message) or f"{request.app[INSTALLATION].folder.absolute()}/" in message:
        log.warning("A visitor was not told: %s", printable(message))
        return _FOR_VISITORS
    return message


def _nothing_here(request: web.Request) -> str:
    if request.path.startswith(f"{root_of(request)}/"):
        return translatable("There is nothing at this address.")
    return f"This site is at {site_address(request)}/. A proxy must pass the whole path on."


def _answer(request: web.Request, status: int, detail: str) -> web.Response:
    language = language_of(request)
    translated = language.translate(detail)
    # What only staff and programs are told has no translation.
    tag = ENGLISH.tag if translated == detail else language.tag
    problem = Problem(title=HTTPStatus(status).phrase, status=status, detail=printable(translated))
    if own_path(request).startswith("/api/"):
        body = problem.model_dump_json().encode()
        response = web.Response(body=body, status=status, content_type="application/problem+json")
        mark_language(response, tag)
    elif status == 401:
        # The form takes the page's place, and leads back to it.
        returns = request.method == "GET" and not own_path(request).startswith("/sign-in")
        page = str(request.rel_url).removeprefix(root_of(request))
        wanted, notice = (page, "") if returns else ("/", problem.detail)
        response = render(
            request, None, "sign_in.html", status=status, next=wanted, name="", notice=notice
        )
    else:
        user = request[CONTEXT].user if CONTEXT in request else None
        response = render(
            request, user, "problem.html", status=status, problem=problem, detail_language=tag
        )
    if status == 401:
        response.headers["WWW-Authenticate"] = "Bearer"
    return response
