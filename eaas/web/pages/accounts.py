"""The pages for one's own account, for all accounts and for the audit log."""

import typing

from aiohttp import web

from eaas.base.models import validated
from eaas.catalog.tables.accounts import AuditAction, Role
from eaas.web.request_context import RequestContext
from eaas.web.templates import render
from eaas.workflows.accounts import audit, credentials, passwords, people

routes = web.RouteTableDef()


@routes.get("/account")
async def own_account(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    user = context.account()
    return render(
        request,
        user,
        "account.html",
        account=await people.get_account(context.installation, user.name),
        tokens=await credentials.list_tokens(context.installation, user.name),
        shortest=passwords.SHORTEST,
    )


@routes.get("/accounts")
async def all_accounts(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    return render(
        request,
        context.administrator(),
        "accounts.html",
        accounts=await people.list_accounts(context.installation),
        tokens=await credentials.list_tokens(context.installation),
        roles=typing.get_args(Role),
    )


@routes.get("/audit")
async def audit_log(request: web.Request) -> web.Response:
    context = await RequestContext.of(request)
    user = context.administrator()
    query = validated(audit.AuditQuery, {k: value for k, value in request.query.items() if value})
    entries, before = await audit.list_entries(context.installation, query)
    return render(
        request,
        user,
        "audit.html",
        query=query,
        entries=entries,
        next_page=context.next_page(before, "before"),
        actions=typing.get_args(AuditAction),
    )
