"""Signing in through an institution, and letting a program in with a code."""

import re
import secrets
from collections.abc import AsyncIterator

from aiohttp import web

from eaas.base.errors import NotFound, TooMany
from eaas.base.messages import message_of
from eaas.base.text import printable
from eaas.web.addresses import root_of
from eaas.web.pages.sign_in import enter, form_fields, own_page
from eaas.web.request_context import INSTALLATION, RequestContext
from eaas.web.templates import render
from eaas.workflows.accounts.sign_on import flow, logins, pending
from eaas.workflows.accounts.sign_on.providers import Providers
from eaas.workflows.accounts.sign_on.saml import service

routes = web.RouteTableDef()

PROVIDERS = web.AppKey("providers", Providers)
_BROWSER_COOKIE = "eaas_sign_on"
_MOST_CHOICES = 30


async def knowing_providers(app: web.Application) -> AsyncIterator[None]:
    async with Providers.open(app[INSTALLATION]) as app[PROVIDERS]:
        yield


@routes.get("/sign-on")
async def choose(request: web.Request) -> web.Response:
    context, providers = await RequestContext.of(request), request.app[PROVIDERS]
    words = printable(request.query.get("q", "")[:200]).strip()
    choices = await providers.search(words)
    if len(choices) == 1 and "q" not in request.query and not providers.is_incomplete:
        return await _send_to(context, choices[0].key)
    return render(
        request,
        context.user,
        "sign_on.html",
        words=words,
        choices=choices[:_MOST_CHOICES],
        found=len(choices),
        is_incomplete=providers.is_incomplete,
        next=own_page(request.query.get("next", "")),
    )


# A link, since our pages' forms may not lead to another site.
@routes.get("/sign-on/start", allow_head=False)
async def start(request: web.Request) -> web.Response:
    return await _send_to(await RequestContext.of(request), request.query.get("provider", ""))


@routes.get(service.METADATA_PATH)
async def saml_metadata(request: web.Request) -> web.Response:
    metadata = await service.own_metadata(request.app[INSTALLATION])
    return web.Response(body=metadata, content_type="application/samlmetadata+xml")


@routes.post(service.ANSWER_PATH)
async def saml_answer(request: web.Request) -> web.Response:
    state, response = await form_fields(request, "RelayState", "SAMLResponse")
    return await _hear(
        await RequestContext.of(request), {"RelayState": state, "SAMLResponse": response}
    )


@routes.get("/sign-on/openid/{id}", allow_head=False)
async def openid_answer(request: web.Request) -> web.Response:
    return await _hear(
        await RequestContext.of(request), dict(request.query), request.match_info["id"]
    )


@routes.get("/sign-on/finish", allow_head=False)
async def finish(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    ticket, browser = request.query.get("ticket", ""), request.cookies.get(_BROWSER_COOKIE, "")
    return await enter(
        context, *await flow.finish(context.installation, ticket, browser, context.address)
    )


@routes.get("/login")
async def ask_for_code(request: web.Request) -> web.Response:
    user = (await RequestContext.of(request)).account()
    return render(request, user, "login.html", program=None, notice="")


@routes.post("/login")
async def approve_code(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    (code,) = await form_fields(request, "code")
    try:
        program = await logins.approve(context.installation, code, context.actor)
    except (NotFound, TooMany) as error:
        status = 429 if isinstance(error, TooMany) else 400
        return render(
            request,
            context.user,
            "login.html",
            status=status,
            program=None,
            notice=message_of(error),
        )
    return render(request, context.user, "login.html", program=program, notice="")


async def _send_to(context: RequestContext, provider: str) -> web.Response:
    request = context.request
    # The same one again, so that a sign-in begun in another tab still works.
    browser = request.cookies.get(_BROWSER_COOKIE, "")
    if not re.fullmatch(r"[0-9a-f]{48}", browser):
        browser = secrets.token_hex(24)
    page = own_page(request.query.get("next", ""))
    url = await flow.ask(
        context.installation, request.app[PROVIDERS], provider, browser, page, context.address
    )
    response = web.Response(status=303, headers={"Location": url})
    response.set_cookie(
        _BROWSER_COOKIE,
        browser,
        max_age=int(pending.LIFETIME.total_seconds()),
        path=f"{root_of(request)}/sign-on",
        httponly=True,
        samesite="Lax",
        secure=(context.installation.settings.public_url or "").startswith("https:"),
    )
    return response


async def _hear(
    context: RequestContext, answer: dict[str, str], openid_id: str | None = None
) -> web.Response:
    providers = context.request.app[PROVIDERS]
    ticket = await flow.hear(context.installation, providers, answer, context.address, openid_id)
    following = f"{root_of(context.request)}/sign-on/finish?ticket={ticket}"
    return web.Response(status=303, headers={"Location": following})
