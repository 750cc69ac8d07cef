"""OpenID Connect: the authorization code flow with PKCE."""

import asyncio
import base64
import hashlib
import json
import re
from collections.abc import Mapping
from typing import Annotated, Any
from urllib.parse import quote_plus

from pydantic import AfterValidator, BaseModel, ValidationError
from yarl import URL

from eaas.base.errors import Unavailable
from eaas.base.messages import translatable
from eaas.base.models import describe
from eaas.base.sign_on_settings import OpenIdProvider, protected_url
from eaas.workflows.accounts.sign_on import claims, tokens
from eaas.workflows.accounts.sign_on.fetching import fetch
from eaas.workflows.accounts.sign_on.identity import Identity, Refused
from eaas.workflows.accounts.sign_on.pending import Challenge

_TOKEN = re.compile(rb"[\w-]+(\.[\w-]*){2,4}")

Endpoint = Annotated[str, AfterValidator(protected_url)]


class _Discovery(BaseModel):
    issuer: str
    authorization_endpoint: Endpoint
    token_endpoint: Endpoint
    jwks_uri: Endpoint
    userinfo_endpoint: Endpoint | None = None
    token_endpoint_auth_methods_supported: list[str] = ["client_secret_basic"]


def callback_url(site: str, provider: OpenIdProvider) -> str:
    """One for each provider, so that none can be handed a code that another issued."""
    return f"{site}/sign-on/openid/{provider.id}"


async def request_url(provider: OpenIdProvider, site: str, challenge: Challenge) -> str:
    proof = base64.urlsafe_b64encode(hashlib.sha256(challenge.verifier.encode()).digest())
    url = URL((await _discover(provider)).authorization_endpoint).update_query(
        response_type="code",
        client_id=provider.client_id,
        redirect_uri=callback_url(site, provider),
        scope=" ".join(dict.fromkeys(["openid", *provider.scopes])),
        state=challenge.state,
        nonce=challenge.nonce,
        code_challenge=proof.decode().rstrip("="),
        code_challenge_method="S256",
    )
    return str(url)


async def read_answer(
    provider: OpenIdProvider, site: str, challenge: Challenge, answer: Mapping[str, str]
) -> Identity:
    if answer.get("iss", provider.issuer) != provider.issuer:
        raise Refused("the answer is from another provider")
    if not answer.get("code"):
        raise Refused(translatable("{name} declined, or you cancelled", name=provider.name))
    found = await _discover(provider)
    granted = await _redeem(provider, found, site, challenge, answer["code"])
    keys = await _json(found.jwks_uri)
    signed = await asyncio.to_thread(
        tokens.id_claims, granted.get("id_token"), keys, provider, challenge.nonce
    )
    sources = [signed]
    if found.userinfo_endpoint and claims.claim(sources, provider.groups_claim) is None:
        more = await _userinfo(found.userinfo_endpoint, granted, keys, provider)
        if more.get("sub") != signed["sub"]:
            raise Refused("the provider described another person")
        sources.append(more)
    return claims.identify(provider, sources)


async def _discover(provider: OpenIdProvider) -> _Discovery:
    """Afresh each time, as the keys are, so that a provider can change either at any moment."""
    url = f"{provider.issuer.rstrip('/')}/.well-known/openid-configuration"
    try:
        found = _Discovery.model_validate(await _json(url))
    except ValidationError as error:
        raise Unavailable(f"{url}: {describe(error.errors()[0])}") from error
    if "{tenantid}" in found.issuer:
        raise Unavailable(
            f"{url}: this stands for every organisation in Entra ID. Set `issuer` to "
            f"{found.issuer[:200]}, with your directory's id in place of {{tenantid}}"
        )
    if found.issuer != provider.issuer:
        raise Unavailable(f"{url}: its issuer is {found.issuer[:200]}, not {provider.issuer}")
    return found


async def _redeem(
    provider: OpenIdProvider, found: _Discovery, site: str, challenge: Challenge, code: str
) -> dict[str, Any]:
    form = {
        "grant_type": "authorization_code",
        "code": code,
        "redirect_uri": callback_url(site, provider),
        "code_verifier": challenge.verifier,
    }
    headers = {}
    secret = provider.client_secret.get_secret_value() if provider.client_secret else None
    if secret and "client_secret_basic" in found.token_endpoint_auth_methods_supported:
        pair = f"{quote_plus(provider.client_id)}:{quote_plus(secret)}"
        headers["Authorization"] = f"Basic {base64.b64encode(pair.encode()).decode()}"
    else:
        form |= {"client_id": provider.client_id} | ({"client_secret": secret} if secret else {})
    return await _json(found.token_endpoint, method="POST", data=form, headers=headers)


async def _userinfo(
    url: str, granted: dict[str, Any], keys: dict[str, Any], provider: OpenIdProvider
) -> dict[str, Any]:
    bearer = {"Authorization": f"Bearer {granted.get('access_token')}"}
    status, body = await _fetch(url, headers=bearer)
    if status == 200 and _TOKEN.fullmatch(token := body.strip()):
        return await asyncio.to_thread(tokens.userinfo_claims, token.decode(), keys, provider)
    return _document(url, status, body)


async def _json(url: str, **options: Any) -> dict[str, Any]:
    return _document(url, *await _fetch(url, **options))


async def _fetch(url: str, **options: Any) -> tuple[int, bytes]:
    limit = tokens.LARGEST_ANSWER
    return await fetch(url, limit=limit, seconds=20, allow_redirects=False, **options)


def _document(url: str, status: int, body: bytes) -> dict[str, Any]:
    try:
        document = json.loads(body)
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict):
        raise Unavailable(f"{url}: the answer ({status}) is not a JSON object")
    if status != 200:
        raise Refused(f"the provider answered {status} {str(document.get('error', ''))[:60]}")
    return document
