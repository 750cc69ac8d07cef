import asyncio
import unicodedata
from collections import Counter
from datetime import timedelta
from urllib.parse import urljoin

import pytest
from hypothesis import given
from hypothesis import strategies as st

from eaas.base.dates import now
from eaas.base.errors import BadInput, NotSignedIn, TooMany
from eaas.web.pages.sign_in import own_page
from eaas.workflows.accounts import credentials, issue, passwords
from eaas.workflows.accounts import rate_limits as attempts
from eaas.workflows.accounts.signing_in import set_password, sign_in
from tests.support.accounts import PASSWORD, TESTER, cookie_of, is_signed_in, submit, with_password
from tests.support.site import site_in_process

NAVIGATION = {"Upgrade-Insecure-Requests": "1", "Sec-Fetch-Site": "none"}
NEW = "another long phrase"


async def test_a_password_signs_in_and_leads_back_to_the_page(site, installation):
    await with_password(installation, "Anna")
    refused = await site.call("GET", "/environments?a=b")
    assert refused.status == 401
    assert 'name="next" value="/environments?a=b"' in refused.text
    typed = unicodedata.normalize("NFD", PASSWORD)
    answer = await submit(site, " aNNA ", typed, next="/environments?a=b")
    assert (answer.status, answer.headers["Location"]) == (303, "/environments?a=b")
    assert "HttpOnly" in answer.headers["Set-Cookie"]
    assert await is_signed_in(site, cookie_of(answer))
    await site.call("POST", "/sign-out", headers=cookie_of(answer))
    assert not await is_signed_in(site, cookie_of(answer))
    assert (await submit(site, next="//other.test/")).headers["Location"] == "/"


@given(st.text("/\\\t\n\r :@.%?#aé", max_size=8))
def test_the_way_back_never_leaves_the_site(wanted):
    page = own_page(wanted)
    assert page.isprintable()
    assert urljoin("http://ours/", page.replace("\\", "/")).startswith("http://ours/")


async def test_every_refusal_is_alike_and_costs_one_hash(site, installation, monkeypatch):
    await with_password(installation)
    await issue(installation, "no password", None, "token")
    hashes, encoded = [], passwords._encoded
    monkeypatch.setattr(passwords, "_encoded", lambda text: hashes.append(text) or encoded(text))
    for name, password in [("anna", "x"), ("<nobody>\0", "x"), ("no password", ""), ("", "")]:
        answer = await submit(site, name, password)
        assert (answer.status, "Set-Cookie" in answer.headers) == (401, False)
        assert "The name or the password is wrong" in answer.text
        assert "<nobody>" not in answer.text
    assert len(hashes) == 4
    form = {"Content-Type": "application/x-www-form-urlencoded"}
    assert (await site.call("POST", "/sign-in", data=b"name=\xff", headers=form)).status == 400


async def test_passwords_are_salted_argon2id():
    hasher = passwords.Hasher()
    first, second = await asyncio.gather(hasher.hashed(PASSWORD), hasher.hashed(PASSWORD))
    assert first.startswith("$argon2id$v=19$m=65536,t=3,")
    assert first != second
    assert await hasher.matches(first, PASSWORD)
    assert not await hasher.matches(first, PASSWORD.strip())


@pytest.mark.parametrize("weak", ["too short", "abababababab", "A Rather Long Name", "abcde" * 201])
def test_a_weak_or_endless_password_is_refused(weak):
    with pytest.raises(BadInput):
        passwords.check_choice(weak, "a rather long name")


@pytest.mark.parametrize("name", ["anna", "nobody"])
async def test_attempts_on_a_name_are_limited_even_all_at_once(site, installation, name):
    await with_password(installation)
    tries = [sign_in(installation, name, "wrong", f"address {n}") for n in range(14)]
    outcomes = await asyncio.gather(*tries, return_exceptions=True)
    assert Counter(map(type, outcomes)) == {NotSignedIn: 10, TooMany: 4}
    answer = await submit(site, name.upper())
    assert answer.status == 429
    assert "Try again in 15 min" in answer.text


async def test_attempts_from_an_address_are_limited_for_a_while(site, installation, monkeypatch):
    await with_password(installation)
    monkeypatch.setattr(attempts, "MOST_FROM_AN_ADDRESS", 3)
    for number in range(3):
        assert (await submit(site)).status == 303
        assert (await submit(site, f"name {number}")).status == 401
    assert (await submit(site)).status == 429
    assert await sign_in(installation, "anna", PASSWORD, "elsewhere")
    link = await issue(installation, "anna", None, "link")
    assert (await site.call("POST", f"/sign-in/{link}")).status == 303
    monkeypatch.setattr(attempts, "now", lambda: now() + attempts.WINDOW)
    assert (await submit(site)).status == 303


async def test_a_link_survives_previews_and_works_once(site, installation):
    link = "/sign-in/" + await issue(installation, "anna", None, "link")
    for headers in ({}, NAVIGATION | {"Sec-Fetch-Site": "cross-site"}):
        assert "Sign in as anna" in (await site.call("GET", link, headers=headers)).text
    async with site_in_process(installation, public_url="https://museum.test") as public:
        assert (await public.call("GET", link, headers=NAVIGATION)).status == 200
        answer = await public.call("POST", link)
    assert answer.headers["Location"] == "/account"
    assert "Secure" in answer.headers["Set-Cookie"]
    assert await is_signed_in(site, cookie_of(answer))
    for method in ("GET", "POST"):
        spent = await site.call(method, link)
        assert (spent.status, "has been used" in spent.text) == (401, True)


async def test_a_link_resets_a_password_for_an_hour(site, installation, monkeypatch):
    await with_password(installation)
    link = "/sign-in/" + await issue(installation, "anna", None, "link")
    unused = "/sign-in/" + await issue(installation, "anna", None, "link")
    cookie = cookie_of(await site.call("GET", link, headers=NAVIGATION))
    change = {"body": {"new": NEW}, "headers": cookie}
    with monkeypatch.context() as later:
        later.setattr(credentials, "now", lambda: now() + timedelta(hours=25))
        assert (await site.call("PUT", "account/password", **change)).status == 403
        assert (await site.call("GET", unused)).status == 401
    assert (await site.call("PUT", "account/password", **change)).status == 204
    assert (await submit(site, password=NEW)).status == 303


async def test_a_new_password_ends_other_sign_ins_and_links(site, installation):
    await with_password(installation)
    here, there = cookie_of(await submit(site)), cookie_of(await submit(site))
    link = await issue(installation, "anna", None, "link")
    token = await issue(installation, "anna", None, "token")
    assert (await site.call("PUT", "account/password", token, {"new": NEW})).status == 403
    body = {"current": PASSWORD, "new": NEW}
    renewed = cookie_of(await site.call("PUT", "account/password", body=body, headers=here))
    assert [await is_signed_in(site, c) for c in (here, there, renewed)] == [False, False, True]
    assert (await site.call("POST", f"/sign-in/{link}")).status == 401
    assert (await submit(site)).status == 401
    await set_password(installation, "anna", PASSWORD, TESTER)
    assert not await is_signed_in(site, renewed)
    assert (await site.call("GET", "account", token)).status == 200
