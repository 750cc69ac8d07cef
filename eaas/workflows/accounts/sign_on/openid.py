"""OpenID Connect: the authorization code flow with PKCE."""

import base64
import hashlib
import json
from collections.abc import Mapping
from typing import Annotated, Any
from urllib.parse import quote_plus

from joserfc import jwt
from joserfc.errors import ExpiredTokenError, JoseError
from joserfc.jwk import KeySet
from pydantic import AfterValidator, BaseModel, ValidationError
from yarl import URL

from eaas.base.errors import Unavailable
from eaas.base.models import describe
from eaas.base.sign_on_settings import OpenIdProvider, protected_url
from eaas.workflows.accounts.sign_on.fetching import fetch
from eaas.workflows.accounts.sign_on.identity import Identity, Refused, identity_of
from eaas.workflows.accounts.sign_on.pending import CLOCK_SKEW_SECONDS, Challenge

# No `none`, and nothing signed with a shared secret.
_ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]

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
        raise Refused(f"{provider.name} declined, or you cancelled")
    found = await _discover(provider)
    tokens = await _redeem(provider, found, site, challenge, answer["code"])
    claims = _verified(tokens.get("id_token"), await _json(found.jwks_uri), provider, challenge)
    if found.userinfo_endpoint and provider.groups_claim not in claims:
        bearer = {"Authorization": f"Bearer {tokens.get('access_token')}"}
        more = await _json(found.userinfo_endpoint, headers=bearer)
        if more.get("sub") != claims["sub"]:
            raise Refused("the provider described another person")
        claims = more | claims
    names = (_texts(claims.get(claim)) for claim in ("preferred_username", "email", "name"))
    return identity_of(
        f"openid {provider.issuer}",
        str(claims["sub"]),
        next((texts[0] for texts in names if texts), ""),
        provider.institution,
        (f"{group}@{provider.institution}" for group in _texts(claims.get(provider.groups_claim))),
    )


async def _discover(provider: OpenIdProvider) -> _Discovery:
    """Afresh each time, as the keys are, so that a provider can change either at any moment."""
    url = f"{provider.issuer.rstrip('/')}/.well-known/openid-configuration"
    try:
        found = _Discovery.model_validate(await _json(url))
    except ValidationError as error:
        raise Unavailable(f"{url}: {describe(error.errors()[0])}") from error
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


def _verified(
    token: object, keys: Any, provider: OpenIdProvider, challenge: Challenge
) -> dict[str, Any]:
    try:
        claims = jwt.decode(str(token), KeySet.import_key_set(keys), _ALGORITHMS).claims
    except (JoseError, ValueError, KeyError, TypeError) as error:
        raise Refused("the token does not bear the provider's signature") from error
    expected = jwt.JWTClaimsRegistry(
        leeway=CLOCK_SKEW_SECONDS,
        iss={"essential": True, "value": provider.issuer},
        aud={"essential": True, "value": provider.client_id},
        nonce={"essential": True, "value": challenge.nonce},
        azp={"value": provider.client_id},
        sub={"essential": True},
        exp={"essential": True},
    )
    try:
        expected.validate(claims)
    except ExpiredTokenError as error:
        raise Refused("the token has expired") from error
    except (JoseError, TypeError, AttributeError) as error:
        raise Refused(f"the token is not meant for this sign-in ({error})") from error
    return claims


async def _json(url: str, **options: Any) -> dict[str, Any]:
    status, body = await fetch(url, limit=1 << 20, seconds=20, allow_redirects=False, **options)
    try:
        document = json.loads(body)
    except (ValueError, RecursionError):
        document = None
    if not isinstance(document, dict):
        raise Unavailable(f"{url}: the answer ({status}) is not a JSON object")
    if status != 200:
        raise Refused(f"the provider answered {status} {str(document.get('error', ''))[:60]}")
    return document


def _texts(claim: object) -> list[str]:
    values = claim if isinstance(claim, list) else [claim]
    return [str(value) for value in values if type(value) in (str, int) and value != ""]
