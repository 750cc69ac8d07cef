"""How a program gets a token through its user's browser."""

from typing import Annotated

from pydantic import Field

from eaas.base.models import Model, Text
from eaas.web.request_context import RequestContext
from eaas.web.routing import Api
from eaas.workflows.accounts.sign_on import logins
from eaas.workflows.accounts.sign_on.logins import BegunLogin, LoginResult

api = Api()


class NewLogin(Model):
    label: Annotated[Text, Field(min_length=1, max_length=100)]
    """What the token is for."""


class LoginSecret(Model):
    secret: str


@api.route("POST", "/logins", "anyone", status=201)
async def begin_login(context: RequestContext, body: NewLogin) -> BegunLogin:
    """Get a code for the user to type at the page `/login`."""
    return await logins.begin(context.installation, " ".join(body.label.split()), context.address)


@api.route("POST", "/logins/token", "anyone")
async def collect_login(context: RequestContext, body: LoginSecret) -> LoginResult:
    """Ask every second or so, until the token comes. It comes once."""
    return await logins.collect(context.installation, body.secret, context.address)
