"""Against oidc-provider-mock, which is Authlib's authorization server in Flask."""

import asyncio
import threading
import time
from datetime import timedelta
from types import SimpleNamespace

import aiohttp
import flask
import oidc_provider_mock
import pytest
from authlib.oauth2.rfc7636 import create_s256_code_challenge
from joserfc import jws, jwt
from joserfc.jwk import OctKey, RSAKey
from werkzeug.serving import make_server
from yarl import URL

from eaas.base.dates import now
from eaas.workflows.accounts import audit, credentials, people
from tests.support.accounts import PASSWORD, TESTER, cookie_of, with_password
from tests.support.sign_on import PUBLIC, ROLES, account_after, assert_refused, begin, follow
from tests.support.site import Caller, site_in_process

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def start_provider():
    app = oidc_provider_mock.app(require_client_registration=True, require_nonce=True)
    provider = SimpleNamespace(change=None, userinfo=None, issuer=None, challenges=set(), tokens=[])

    @app.before_request
    def require_pkce():
        """The package leaves PKCE out."""
        request = flask.request
        if request.args.get("code_challenge_method") == "S256":
            provider.challenges.add(request.args["code_challenge"])
        if request.path == "/oauth2/token":
            proof = create_s256_code_challenge(request.form["code_verifier"])
            return None if proof in provider.challenges else ({"error": "invalid_grant"}, 400)
        return None

    @app.after_request
    def misbehave(response):
        if flask.request.path == "/oauth2/token" and "id_token" in (tokens := response.json):
            provider.tokens.append(tokens["id_token"])
            if provider.change:
                key = flask.g.oidc_provider_mock_storage.jwk.as_dict(is_private=True)
                key = RSAKey.import_key(key)
                changed = provider.change(jwt.decode(tokens["id_token"], key).claims, key)
                return flask.jsonify(tokens | {"id_token": changed})
        if flask.request.path == "/userinfo" and provider.userinfo:
            key = flask.g.oidc_provider_mock_storage.jwk.as_dict(is_private=True)
            return flask.make_response(provider.userinfo(response.json, RSAKey.import_key(key)))
        if flask.request.path.endswith("openid-configuration") and provider.issuer:
            return flask.jsonify(response.json | {"issuer": provider.issuer})
        return response

    provider.server = make_server("127.0.0.1", 0, app, threaded=True)
    threading.Thread(target=provider.server.serve_forever, args=[0.02]).start()
    provider.url = f"http://127.0.0.1:{provider.server.server_port}"
    return provider


@pytest.fixture(scope="module")
def providers():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
        started = {id: start_provider() for id in ("museum", "other")}
        yield started
    for provider in started.values():
        provider.server.shutdown()
        provider.server.server_close()


@pytest.fixture
async def site(installation, providers):
    entries = []
    for id, provider in providers.items():
        provider.change = provider.userinfo = provider.issuer = None
        wanted = {"redirect_uris": [f"{PUBLIC}/sign-on/openid/{id}"]}
        async with aiohttp.request("POST", f"{provider.url}/oauth2/clients", json=wanted) as made:
            client = await made.json()
        entry = {"id": id, "name": id.title(), "institution": "museum.test", "issuer": provider.url}
        entries.append(entry | {name: client[name] for name in ("client_id", "client_secret")})
    roles = ROLES | {"visitor": "members@*"}
    sign_on = {"openid": entries, "roles": roles}
    async with site_in_process(installation, public_url=PUBLIC, sign_on=sign_on) as site:
        site.providers, site.settings = providers, sign_on
        yield site


async def authorize(site, id="museum", groups=("members",), action="allow", page="/"):
    """The path to which the provider sends the browser back."""
    provider = Caller()
    provider.url = site.providers[id].url
    await provider.call("PUT", "/users/7", body={"preferred_username": "anna", "groups": groups})
    url, cookie = await begin(site, f"openid {id}", page)
    answer = await provider.call("POST", URL(url).raw_path_qs, data={"sub": "7", "action": action})
    return URL(answer.headers["Location"]).raw_path_qs, cookie


async def sign_on(site, *arguments, **options):
    back, cookie = await authorize(site, *arguments, **options)
    return await follow(site, await site.call("GET", back), cookie)


def signed(claims, key, alg="RS256", **header):
    registry = jws.JWSRegistry(strict_check_header=False)
    return jwt.encode({"alg": alg} | header, claims, key, registry=registry)


def without_groups(claims, key, **more):
    return signed({k: v for k, v in claims.items() if k != "groups"} | more, key)


async def test_roles_follow_groups(site, installation):
    async def role_with(*groups):
        return (await account_after(site, await sign_on(site, groups=groups)))["role"]

    assert await role_with("members") == "visitor"
    chosen = people.AccountChange(role="administrator")
    await with_password(installation, "root", "administrator")
    await people.change_account(installation, "anna@museum.test", chosen, TESTER)
    assert await role_with("members") == "administrator"
    assert await role_with("curators") == "curator"
    assert await role_with("members", "root@uni.test") == "visitor"
    token = await credentials.issue(installation, "anna@museum.test", None, "token")
    assert_refused(await sign_on(site, groups=[]), "in no group that may use this site")
    assert await credentials.identify(installation, token, "token") is None
    disabled = people.AccountChange(disabled=True)
    await people.change_account(installation, "anna@museum.test", disabled, TESTER)
    assert_refused(await sign_on(site), "disabled")


async def test_no_account_is_taken_over(site, installation):
    await with_password(installation, "Anna@museum.test", "administrator")
    accounts = [
        await account_after(site, await sign_on(site, id)) for id in ("museum", "other", "museum")
    ]
    assert [(account["name"][-3:], account["role"]) for account in accounts] == [
        ("(2)", "visitor"),
        ("(3)", "visitor"),
        ("(2)", "visitor"),
    ]


async def test_access_does_not_outlast_the_providers_word(site, installation, monkeypatch):
    answer = await sign_on(site, page="//elsewhere.test/")
    assert answer.headers["Location"] == "/art/"
    cookie, api = cookie_of(answer), "/art/api/v1"
    assert "members@museum.test" in (await site.call("GET", "/art/account", headers=cookie)).text
    password = await site.call("PUT", f"{api}/account/password", None, {"new": PASSWORD}, cookie)
    assert password.status == 403
    root = await credentials.issue(installation, "root", "administrator", "token")
    id = (await account_after(site, answer))["id"]
    assert (await site.call("POST", f"{api}/accounts/{id}/link", root)).status == 409
    token = await credentials.issue(installation, "anna@museum.test", None, "token")
    for days, statuses in [(1, [401, 200]), (31, [401, 401])]:
        monkeypatch.setattr(credentials, "now", lambda days=days: now() + timedelta(days))
        calls = [site.call("GET", f"{api}/account", headers=cookie)]
        calls.append(site.call("GET", f"{api}/account", token))
        assert [each.status for each in await asyncio.gather(*calls)] == statuses


async def test_expired_replayed_and_wrongly_signed_tokens(site, providers):
    provider = providers["museum"]
    provider.change = signed
    assert (await sign_on(site)).status == 303
    earlier, stranger = provider.tokens[-1], RSAKey.generate_key(2048)
    for provider.change, cause in [
        (lambda c, key: signed(c | {"exp": int(time.time()) - 600}, key), "has expired"),
        (lambda c, key: earlier, "not meant for this"),
        (lambda c, key: signed(c | {"aud": "another"}, key), "not meant for this"),
        (lambda c, key: signed(c | {"iss": providers["other"].url}, key), "not meant for this"),
        (lambda c, key: signed(c, stranger), "does not bear"),
        (lambda c, key: signed(c, OctKey.generate_key(256), "HS256"), "does not bear"),
        (lambda c, key: f"eyJhbGciOiJub25lIn0.{signed(c, key).split('.')[1]}.", "does not bear"),
        (lambda c, key: None, "does not bear"),
    ]:
        assert_refused(await sign_on(site), cause)


async def test_groups_may_come_from_userinfo_about_the_same_person(site, providers):
    providers["museum"].change = without_groups
    assert (await account_after(site, await sign_on(site, groups="curators")))["role"] == "curator"
    providers["museum"].change = lambda claims, key: without_groups(claims, key, sub="8")
    assert_refused(await sign_on(site), "another person")


async def test_tokens_and_userinfo_as_cas_sends_them(site, providers):
    provider, issuer = providers["museum"], providers["museum"].url
    provider.change = lambda claims, key: signed(claims | {"groups": None}, key, client_id="eaas")

    def nested(claims):
        return {"sub": claims["sub"], "attributes": {"groups": "curators"}}

    for provider.userinfo in (
        lambda c, key: nested(c),
        lambda c, key: signed(nested(c) | {"iss": issuer}, key, client_id="eaas") + "\n",
    ):
        assert (await account_after(site, await sign_on(site)))["role"] == "curator"
    stranger = RSAKey.generate_key(2048)
    for provider.userinfo, cause in [
        (lambda c, key: signed(c, stranger), "does not bear"),
        (lambda c, key: signed(c | {"aud": "another"}, key), "not meant for this"),
        (lambda c, key: signed(c | {"sub": "8"}, key), "another person"),
    ]:
        assert_refused(await sign_on(site), cause)


@pytest.mark.parametrize("mark", [{"_claim_names": {"groups": "src1"}}, {"hasgroups": True}])
async def test_too_many_groups_for_entra_change_nobodys_role(installation, site, providers, mark):
    provider = providers["museum"]
    roles = site.settings | {"roles": ROLES}

    async def with_overage(site):
        provider.change = lambda claims, key: without_groups(claims, key, **mark)
        provider.userinfo = lambda claims, key: {"sub": claims["sub"]}
        answer = await sign_on(site)
        provider.change = provider.userinfo = None
        return answer

    assert_refused(await with_overage(site), "above 200 groups")
    async with site_in_process(installation, public_url=PUBLIC, sign_on=roles) as open_to_all:
        open_to_all.providers = providers
        newcomer = await account_after(open_to_all, await with_overage(open_to_all))
        assert newcomer["role"] == "visitor"
        entries, _ = await audit.list_entries(installation, audit.AuditQuery())
        assert any(e.action == "signed-in" and "above 200" in e.detail for e in entries)
        earlier = await sign_on(site, groups=["/curators"])
        for each in site, open_to_all:
            assert_refused(await with_overage(each), "Nothing about your account has changed")
            account = await account_after(site, earlier)
            assert (account["role"], account["groups"]) == ("curator", ["/curators@museum.test"])


async def test_entras_issuer_for_all_tenants_is_explained(site, providers, caplog):
    providers["museum"].issuer = providers["museum"].url + "/{tenantid}/v2.0"
    answer = await site.call("GET", "/art/sign-on/start?provider=openid museum")
    assert answer.status == 503 and "id in place of {tenantid}" in caplog.text


async def test_a_code_works_once_and_only_for_the_request_that_it_answers(site, providers):
    back, _ = await authorize(site)
    assert (await site.call("GET", back)).status == 303
    assert_refused(await site.call("GET", back), "used already")
    fresh = URL((await authorize(site))[0]).update_query(code=URL(back).query["code"])
    assert_refused(await site.call("GET", str(fresh)), "invalid_grant")
    misdirected = (await authorize(site))[0].replace("/museum?", "/other?")
    assert_refused(await site.call("GET", misdirected), "another provider")
    denied = await site.call("GET", (await authorize(site, action="deny"))[0])
    assert_refused(denied, "You could not be signed in")


async def test_a_provider_that_is_down_is_named(installation, unused_tcp_port):
    issuer = f"http://127.0.0.1:{unused_tcp_port}"
    entry = {"id": "a", "name": "A", "institution": "a.test", "issuer": issuer, "client_id": "c"}
    async with site_in_process(
        installation, public_url=PUBLIC, sign_on={"openid": [entry]}
    ) as site:
        answer = await site.call("GET", "/art/sign-on")
    assert answer.status == 503 and issuer in answer.text
