"""Signing in with a password or a one-time link, and out again."""

import re

from aiohttp import web

from eaas.base.errors import BadInput, NotSignedIn, TooMany
from eaas.base.messages import message_of, translatable
from eaas.base.text import printable
from eaas.web.addresses import root_of
from eaas.web.guards import serves_only_this_machine
from eaas.web.request_context import COOKIE, RequestContext
from eaas.web.templates import render
from eaas.workflows.accounts import identify, signing_in
from eaas.workflows.accounts.credentials import LIFETIMES

routes = web.RouteTableDef()

# Browsers read `//host` and `/\host` as another site, and drop tabs and line breaks first.
_OWN_PATH = re.compile(r"/(?!/)[!-\[\]-~]{0,2000}")


def sign_in_url(site: str, secret: str) -> str:
    return f"{site.rstrip('/')}/sign-in/{secret}"


def own_page(wanted: str) -> str:
    return wanted if _OWN_PATH.fullmatch(wanted) else "/"


def remember(context: RequestContext, response: web.Response, secret: str) -> None:
    response.set_cookie(
        COOKIE,
        secret,
        max_age=int(LIFETIMES["browser"].total_seconds()),
        path=f"{root_of(context.request)}/",
        httponly=True,
        samesite="Lax",
        secure=(context.installation.settings.public_url or "").startswith("https:"),
    )


@routes.get("/sign-in")
async def show_form(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    wanted = own_page(request.query.get("next", ""))
    return render(request, context.user, "sign_in.html", next=wanted, name="", notice="")


@routes.post("/sign-in")
async def sign_in(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    name, password, wanted = await form_fields(request, "name", "password", "next")
    try:
        secret = await signing_in.sign_in(context.installation, name, password, context.address)
    except (NotSignedIn, TooMany) as error:
        return render(
            request,
            context.user,
            "sign_in.html",
            status=429 if isinstance(error, TooMany) else 401,
            next=own_page(wanted),
            name=printable(name[:200]),
            notice=message_of(error),
        )
    return await enter(context, secret, own_page(wanted))


@routes.get("/sign-in/{secret}", allow_head=False)
async def open_link(request: web.Request) -> web.Response:
    """Mail scanners and chat previews fetch links, so using one up takes a button."""
    context = await RequestContext.of(request)
    if _is_a_person_at_this_machine(context):
        return await _redeem(context, "/")
    invited = await identify(context.installation, request.match_info["secret"], "link")
    if invited is None:
        raise NotSignedIn(signing_in.SPENT_LINK)
    return render(request, context.user, "sign_in_link.html", invited=invited)


@routes.post("/sign-in/{secret}")
async def use_link(request: web.Request) -> web.Response:
    return await _redeem(await RequestContext.of(request), "/account")


@routes.post("/sign-out")
async def sign_out(request: web.Request) -> web.Response:
    await _end_present_sign_in(await RequestContext.of(request))
    response = web.Response(status=303, headers={"Location": f"{root_of(request)}/"})
    response.del_cookie(COOKIE, path=f"{root_of(request)}/")
    return response


def _is_a_person_at_this_machine(context: RequestContext) -> bool:
    headers = context.request.headers
    return (
        serves_only_this_machine(context.installation.settings)
        and "Upgrade-Insecure-Requests" in headers  # Only a browser's navigation sends it.
        and headers.get("Sec-Fetch-Site", "none") == "none"
        and "Sec-Purpose" not in headers
    )


async def form_fields(request: web.Request, *names: str) -> list[str]:
    try:
        form = await request.post()
    except (ValueError, LookupError):
        raise BadInput(translatable("The form could not be read. Please try again.")) from None
    return [value if isinstance(value := form.get(name), str) else "" for name in names]


async def _redeem(context: RequestContext, page: str) -> web.Response:
    link = context.request.match_info["secret"]
    secret = await signing_in.redeem_link(context.installation, link, context.address)
    return await enter(context, secret, page)


async def enter(context: RequestContext, secret: str, page: str) -> web.Response:
    await _end_present_sign_in(context)
    response = web.Response(status=303, headers={"Location": root_of(context.request) + page})
    remember(context, response, secret)
    return response


async def _end_present_sign_in(context: RequestContext) -> None:
    if cookie := context.request.cookies.get(COOKIE):
        await signing_in.sign_out(context.installation, cookie, context.address)
