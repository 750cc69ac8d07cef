"""What an OpenID provider has signed: ID tokens, and UserInfo that comes as a token."""

import contextlib
from typing import Any

from joserfc import jwt
from joserfc.errors import ExpiredTokenError, JoseError
from joserfc.jwk import import_key
from joserfc.jws import JWSRegistry

from eaas.base.sign_on_settings import OpenIdProvider
from eaas.workflows.accounts.sign_on.identity import Refused
from eaas.workflows.accounts.sign_on.pending import CLOCK_SKEW_SECONDS

LARGEST_ANSWER = 1 << 20

# No `none`, and nothing signed with a shared secret.
_ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]
_ALGORITHMS += ["EdDSA", "Ed25519", "Ed448"]


class _Registry(JWSRegistry):
    # joserfc's own limits leave no room for a certificate in the header, or for many groups.
    max_header_length = max_payload_length = max_signature_length = LARGEST_ANSWER

    def check_header(self, header: dict[str, Any]) -> None:
        """RFC 7515, section 4: what is not understood is ignored, unless `crit` lists it."""
        if "crit" in header:
            raise Refused(f"the token needs an extension that eaas lacks ({header['crit']!s:.60})")


def id_claims(
    token: object, keys: dict[str, Any], provider: OpenIdProvider, nonce: str
) -> dict[str, Any]:
    expected = jwt.JWTClaimsRegistry(
        leeway=CLOCK_SKEW_SECONDS,
        iss={"essential": True, "value": provider.issuer},
        aud={"essential": True, "value": provider.client_id},
        nonce={"essential": True, "value": nonce},
        azp={"value": provider.client_id},
        sub={"essential": True},
        exp={"essential": True},
    )
    return _checked(_signed_claims(str(token), keys), expected)


def userinfo_claims(token: str, keys: dict[str, Any], provider: OpenIdProvider) -> dict[str, Any]:
    expected = jwt.JWTClaimsRegistry(
        leeway=CLOCK_SKEW_SECONDS, iss={"value": provider.issuer}, aud={"value": provider.client_id}
    )
    return _checked(_signed_claims(token, keys), expected)


def _signed_claims(token: str, keys: dict[str, Any]) -> dict[str, Any]:
    """Each of the provider's keys is tried, since `kid` is only a hint and may be absent."""
    if token.count(".") == 4:
        raise Refused("the token is encrypted, and this site reads only signed ones")
    published, registry = keys.get("keys"), _Registry(algorithms=_ALGORITHMS)
    for key in published if isinstance(published, list) else []:
        # A key that cannot be read does not spoil the others (RFC 7517, section 5).
        with contextlib.suppress(JoseError, ValueError, KeyError, TypeError, RecursionError):
            return jwt.decode(token, import_key(dict(key)), registry=registry).claims
    raise Refused("the token does not bear the provider's signature")


def _checked(claims: dict[str, Any], expected: jwt.JWTClaimsRegistry) -> dict[str, Any]:
    try:
        expected.validate(claims)
    except ExpiredTokenError as error:
        raise Refused("the token has expired") from error
    except (JoseError, TypeError, AttributeError) as error:
        raise Refused(f"the token is not meant for this sign-in ({error})") from error
    return claims
