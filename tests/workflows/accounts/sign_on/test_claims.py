"""Tokens and claims in the shapes that real providers give them."""

import base64
import contextlib
import json
import time

import pytest
from hypothesis import given
from hypothesis import strategies as st
from joserfc.jwk import ECKey, OKPKey, RSAKey
from joserfc.jws import JWSRegistry

from eaas.base.groups import is_in_any
from eaas.base.sign_on_settings import OpenIdProvider
from eaas.workflows.accounts.sign_on import claims, tokens
from eaas.workflows.accounts.sign_on.identity import Refused

ISSUER = "https://login.museum.test"
PROVIDER = OpenIdProvider(id="m", name="M", institution="museum.test", issuer=ISSUER, client_id="c")
JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.text(max_size=5),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(
            st.sampled_from(["alg", "b64", "crit", "groups", "attributes", "_claim_names"]), inner
        )
    ),
    max_leaves=6,
)


@pytest.fixture(scope="module")
def keys():
    return {
        "RS256": RSAKey.generate_key(2048),
        "ES256": ECKey.generate_key("P-256"),
        "EdDSA": OKPKey.generate_key("Ed25519"),
    }


def encoded(data):
    return base64.urlsafe_b64encode(data).rstrip(b"=")


def read(keys, header=None, alg="ES256", **more):
    said = {"iss": ISSUER, "aud": "c", "sub": "7", "nonce": "n", "exp": time.time() + 600} | more
    parts = ({"alg": alg} | (header or {}), said)
    body = b".".join(encoded(json.dumps(part).encode()) for part in parts)
    token = body + b"." + encoded(JWSRegistry.algorithms[alg].sign(body, keys[alg]))
    others = [{"kty": "AKP"}, {"kty": "RSA"}, 5, ECKey.generate_key().as_dict(private=False)]
    published = others + [key.as_dict(private=False, kid=name) for name, key in keys.items()]
    return tokens.id_claims(token.decode(), {"keys": published}, PROVIDER, "n")


@pytest.mark.filterwarnings("ignore:EdDSA")
@pytest.mark.parametrize("alg", ["RS256", "ES256", "EdDSA"])
def test_what_a_header_adds_or_leaves_out_is_ignored(keys, alg):
    for header in ({}, {"kid": alg, "client_id": "c"}, {"kid": 1}, {"x5c": ["A" * 4000]}):
        assert read(keys, header, alg)["sub"] == "7"


@pytest.mark.parametrize("crit", [["policy"], ["kid"], [], "policy", None])
def test_a_critical_header_is_not_ignored(keys, crit):
    with pytest.raises(Refused, match="needs an extension"):
        read(keys, {"crit": crit, "policy": 1, "kid": "ES256"})


def test_a_key_in_the_header_or_one_for_encryption_vouches_for_nothing(keys):
    own = keys["ES256"].as_dict(private=False)
    body = encoded(json.dumps({"alg": "ES256", "jwk": own}).encode()) + b"." + encoded(b"{}")
    token = body + b"." + encoded(JWSRegistry.algorithms["ES256"].sign(body, keys["ES256"]))
    assert tokens.userinfo_claims(token.decode(), {"keys": [own]}, PROVIDER) == {}
    for published in (keys["RS256"].as_dict(private=False), own | {"use": "enc"}):
        with pytest.raises(Refused, match="does not bear"):
            tokens.userinfo_claims(token.decode(), {"keys": [published]}, PROVIDER)


def test_several_audiences_and_many_groups(keys):
    groups = [f"/{number:0100}" for number in range(2000)]
    assert read(keys, aud=["project", "c"], azp="c", groups=groups)["groups"] == groups
    assert read(keys, aud=["c"])["sub"] == "7"
    for wrong in ({"aud": ["project", "c"], "azp": "project"}, {"aud": ["a", "b"], "azp": "c"}):
        with pytest.raises(Refused, match="not meant for this"):
            read(keys, **wrong)


def test_an_encrypted_token_is_named():
    with pytest.raises(Refused, match="encrypted"):
        tokens.id_claims("a.b.c.d.e", {}, PROVIDER, "n")


def identified(said, name="groups"):
    return claims.identify(
        PROVIDER.model_copy(update={"groups_claim": name}), [said | {"sub": "7"}]
    )


@pytest.mark.parametrize(
    ("name", "said", "groups"),
    [
        ("groups", {"groups": "cn=Art curators,ou=staff"}, ["cn=Art curators,ou=staff"]),
        ("realm_access.roles", {"realm_access": {"roles": ["a", "b"]}}, ["a", "b"]),
        ("resource_access.m.test.roles", {"resource_access": {"m.test": {"roles": ["a"]}}}, ["a"]),
        ("https://museum.test/groups", {"https://museum.test/groups": ["a"]}, ["a"]),
        ("memberOf", {"attributes": {"memberOf": ["a"]}}, ["a"]),
        ("roles", {"roles": ["a"], "hasgroups": True}, ["a"]),
        ("groups", {"_claim_names": {"address": "src1"}}, []),
        ("groups", {"groups": []}, []),
        ("groups", {"groups": [{"name": "a"}]}, None),
        ("roles", {"_claim_names": {"groups": "src1"}}, None),
    ],
)
def test_groups_are_found_where_providers_put_them(name, said, groups):
    identity = identified(said, name)
    assert identity.groups == [f"{group}@museum.test" for group in groups or []]
    assert identity.groups_unknown == (groups is None)


@pytest.mark.parametrize(
    ("sent", "setting", "matches"),
    [
        ("/curators", "curators@museum.test", True),
        ("/curators", "/curators@museum.test", True),
        ("/curators", "curators@*", True),
        ("/staff/curators", "staff/curators@museum.test", True),
        ("/staff/curators", "/staff/curators@museum.test", True),
        ("/other/curators", "curators@museum.test", False),
        ("/curators/former", "curators@museum.test", False),
        ("//curators", "curators@museum.test", False),
        ("curators", "/curators@museum.test", False),
        ("anyone", "/*@museum.test", False),
        ("curators@Museum.test", "curators@museum.test", True),
        ("curators@museum.test", "curators@museum.test@museum.test", True),
        ("curators@idm.museum.test", "curators@idm.museum.test@museum.test", True),
        ("curators@idm.museum.test", "curators@museum.test", False),
        ("curators@uni.test", "curators@uni.test", False),
        ("curators@uni.test", "curators@*", False),
    ],
)
def test_paths_and_domains_match_only_their_own_group(sent, setting, matches):
    assert is_in_any([setting], identified({"groups": [sent]}).groups, "museum.test") == matches


@given(header=JSON, said=JSON)
def test_any_json_is_read_or_refused(keys, header, said):
    token = b".".join(encoded(json.dumps(part).encode()) for part in (header, said, ""))
    with pytest.raises(Refused):
        tokens.id_claims(token.decode(), {"keys": [keys["ES256"].as_dict()]}, PROVIDER, "n")
    with contextlib.suppress(Refused):
        identity = identified(said if isinstance(said, dict) else {"groups": said})
        assert all(group.endswith("@museum.test") for group in identity.groups)
