"""The three steps of a sign-on: ask the provider, check its answer, and admit the browser."""

import asyncio
import contextlib
from collections.abc import AsyncIterator, Mapping

from eaas.base.messages import translatable
from eaas.base.sign_on_settings import OpenIdProvider
from eaas.workflows.accounts import audit
from eaas.workflows.accounts.credentials import digest
from eaas.workflows.accounts.sign_on import openid, pending
from eaas.workflows.accounts.sign_on.identity import Identity, Refused, admit
from eaas.workflows.accounts.sign_on.providers import Providers, openid_key
from eaas.workflows.accounts.sign_on.saml import messages
from eaas.workflows.accounts.sign_on.saml.service import service_of
from eaas.workflows.app.installation import Installation


async def ask(
    installation: Installation,
    providers: Providers,
    key: str,
    browser: str,
    page: str,
    address: str,
) -> str:
    """Where to send the browser, which keeps the secret `browser` meanwhile."""
    provider = await providers.find(key)
    challenge = await pending.begin(installation, key, browser, page, address)
    if isinstance(provider, OpenIdProvider):
        return await openid.request_url(provider, _site(installation), challenge)
    service = await service_of(installation)
    return await asyncio.to_thread(messages.request_url, service, provider, challenge)


async def hear(
    installation: Installation,
    providers: Providers,
    answer: Mapping[str, str],
    address: str,
    openid_id: str | None = None,
) -> str:
    """Check an answer, which is SAML's unless it came to a provider's OpenID callback.

    A form from another site comes without cookies, so this only returns a ticket for `finish`.
    """
    state = answer.get("state" if openid_id else "RelayState", "")
    asked = await pending.take(installation, state, answered=False)
    challenge = pending.Challenge(state, asked.nonce, asked.verifier)
    async with _recording_refusal(installation, asked.provider, address):
        provider = await providers.find(asked.provider)
        if isinstance(provider, OpenIdProvider):
            if asked.provider != openid_key(openid_id or ""):
                raise Refused(translatable("the answer is from another provider"))
            identity = await openid.read_answer(provider, _site(installation), challenge, answer)
        else:
            service, response = await service_of(installation), answer.get("SAMLResponse", "")
            identity = await asyncio.to_thread(
                messages.read_answer, service, provider, challenge, response
            )
    return await pending.keep_answer(installation, asked, identity)


async def finish(
    installation: Installation, ticket: str, browser: str, address: str
) -> tuple[str, str]:
    """The browser's secret, and the page that it first wanted."""
    answered = await pending.take(installation, ticket, answered=True)
    async with _recording_refusal(installation, answered.provider, address):
        if answered.browser_digest != digest(browser):
            raise Refused(
                translatable("this sign-in began in another browser, or cookies are turned off")
            )
    identity = Identity.model_validate(answered.identity)
    return await admit(installation, identity, address), answered.page


@contextlib.asynccontextmanager
async def _recording_refusal(
    installation: Installation, provider: str, address: str
) -> AsyncIterator[None]:
    try:
        yield
    except Refused as refusal:
        detail = f"{provider}: {refusal.cause}"
        await audit.record(installation, audit.Actor("", address), "sign-in-failed", detail)
        raise


def _site(installation: Installation) -> str:
    return (installation.settings.public_url or "").rstrip("/")
