"""One's own account, and for administrators all accounts, tokens and the audit log."""

from typing import Annotated

from aiohttp import web
from pydantic import Field

from eaas.base.models import AnyCase, Model
from eaas.base.paging import OptionalPageQuery, page_of
from eaas.catalog.tables.accounts import Role
from eaas.web.addresses import site_address
from eaas.web.pages.sign_in import remember, sign_in_url
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api, Page
from eaas.workflows.accounts import audit, credentials, people, signing_in
from eaas.workflows.accounts.audit import AuditQuery, AuditRecord
from eaas.workflows.accounts.credentials import TokenRecord
from eaas.workflows.accounts.names import name_key
from eaas.workflows.accounts.people import AccountChange, AccountRecord

api = Api()


class PasswordChange(Model, str_strip_whitespace=False):
    current: str = ""
    """Not needed in a browser that has just signed in with a link."""
    new: str


class NewToken(Model):
    label: Annotated[str, Field(min_length=1)]
    """What it is for."""


class IssuedToken(Model):
    token: str
    """It is shown only here."""


class NewAccount(Model):
    name: str
    role: Annotated[Role, AnyCase]


class SignInLink(Model):
    url: str


@api.route("GET", "/account", "account")
async def get_own_account(context: RequestContext) -> AccountRecord:
    """The caller's account."""
    return await people.get_account(context.installation, context.account().name)


@api.route("PUT", "/account/password", "account", status=204)
async def change_password(context: RequestContext, body: PasswordChange) -> web.Response:
    """Change the caller's password, and sign out every other browser."""
    installation, user = context.installation, context.account()
    await signing_in.change_own_password(
        installation, user, body.current, body.new, context.address
    )
    response = web.Response(status=204)
    if context.token is None:
        remember(context, response, await signing_in.stay_signed_in(installation, user.name))
    return response


@api.route("GET", "/account/tokens", "account")
async def list_own_tokens(context: RequestContext) -> Page[TokenRecord]:
    """The caller's tokens, oldest first."""
    return Page(items=await credentials.list_tokens(context.installation, context.account().name))


@api.route("POST", "/account/tokens", "account", status=201)
async def create_token(context: RequestContext, body: NewToken) -> IssuedToken:
    """Make a token that can do whatever the caller's account can."""
    name = context.account().name
    token = await credentials.issue(
        context.installation, name, None, "token", context.actor, body.label
    )
    return IssuedToken(token=token)


@api.route("GET", "/tokens", "administrator")
async def list_tokens(context: RequestContext, query: OptionalPageQuery) -> Page[TokenRecord]:
    """The tokens of all accounts, oldest first."""
    found = await credentials.list_tokens(context.installation)
    items, after = page_of(
        found, query, lambda token: f"{token.created_at:%Y%m%d%H%M%S%f}-{token.id}"
    )
    return Page(items=items, next=context.next_page(after))


@api.route("DELETE", "/tokens/{id}", "account", status=204)
async def revoke_token(context: RequestContext, id: str) -> None:
    """Make one of the caller's tokens stop working. An administrator may revoke anyone's."""
    user = context.account()
    owner = None if user.is_administrator else user.name
    await credentials.revoke_token(context.installation, id, context.actor, owner)


@api.route("GET", "/accounts", "administrator")
async def list_accounts(context: RequestContext, query: OptionalPageQuery) -> Page[AccountRecord]:
    """All accounts, in order of name."""
    found = await people.list_accounts(context.installation)
    items, after = page_of(found, query, lambda account: name_key(account.name))
    return Page(items=items, next=context.next_page(after))


@api.route("POST", "/accounts", "administrator", status=201)
async def add_account(context: RequestContext, body: NewAccount) -> AccountRecord:
    """Add an account. It has no password, so its owner needs a link."""
    return await people.add_account(context.installation, body.name, body.role, context.actor)


@api.route("PATCH", "/accounts/{id}", "administrator")
async def change_account(context: RequestContext, id: str, body: AccountChange) -> AccountRecord:
    """Change an account's role, or disable or enable it. The last administrator stays."""
    name = await people.name_of(context.installation, id)
    return await people.change_account(context.installation, name, body, context.actor)


@api.route("POST", "/accounts/{id}/link", "administrator", status=201)
async def create_sign_in_link(context: RequestContext, id: str) -> SignInLink:
    """A link that signs a browser in once: an invitation, or the way to a new password."""
    name = await people.name_of(context.installation, id)
    secret = await credentials.issue(context.installation, name, None, "link", context.actor)
    return SignInLink(url=sign_in_url(site_address(context.request), secret))


@api.route("GET", "/audit", "administrator")
async def list_audit_entries(context: RequestContext, query: AuditQuery) -> Page[AuditRecord]:
    """The audit log, newest first."""
    items, before = await audit.list_entries(context.installation, query)
    return Page(items=items, next=context.next_page(before, "before"))
