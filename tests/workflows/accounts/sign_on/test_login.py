import asyncio
import json
import re
import subprocess
from datetime import timedelta

import pytest

from eaas.base.dates import now
from eaas.client import Client, _login, login, logout
from eaas.workflows.accounts import issue
from eaas.workflows.accounts.sign_on import logins
from tests.support import until
from tests.support.site import EAAS, site_in_process


@pytest.fixture
async def site(installation, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setattr(_login, "_POLL_SECONDS", 0.02)
    async with site_in_process(installation) as site:
        link = await issue(installation, "anna", "curator", "link")
        entered = await site.call("POST", f"/sign-in/{link}")
        site.cookie = {"Cookie": entered.headers["Set-Cookie"].split(";")[0]}
        yield site


async def type_code(site, code):
    return await site.call("POST", "/login", data={"code": code}, headers=site.cookie)


async def test_the_command_signs_in_and_scripts_use_its_token(site, tmp_path):
    with (tmp_path / "out").open("w") as out, (tmp_path / "err").open("w") as err:
        command = subprocess.Popen(
            [EAAS, "login", site.url, "--json"],
            env={"XDG_CONFIG_HOME": str(tmp_path / "config")},
            stdout=out,
            stderr=err,
        )
    try:
        said = (tmp_path / "err").read_text
        shown = await until(lambda: re.search(r"Open (\S+) .* (.{9})\n", said()))
        assert shown[1] == f"{site.url}/login"
        assert "eaas login on" in (await type_code(site, f" {shown[2].lower()} ")).text
        assert await asyncio.to_thread(command.wait) == 0
    finally:
        command.kill()
    token = json.loads((tmp_path / "out").read_text())["token"]
    (kept,) = (tmp_path / "config").rglob("*.json")
    assert kept.stat().st_mode & 0o777 == 0o600
    assert await login(f"{site.url}/", prompt=pytest.fail) == token
    async with Client(site.url, token) as client:
        assert [work async for work in client.artifacts()] == []
    assert await logout(site.url) and not await logout(site.url)
    assert (await site.call("GET", "account", token)).status == 401


async def test_a_revoked_or_damaged_token_leads_to_a_new_sign_in(site, tmp_path):
    async def sign_in():
        codes = []
        waiting = asyncio.create_task(login(site.url, prompt=lambda _, code: codes.append(code)))
        await type_code(site, (await until(lambda: codes))[0])
        return await waiting

    first = await sign_in()
    (record,) = (await site.call("GET", "account/tokens", first)).json["items"]
    await site.call("DELETE", f"tokens/{record['id']}", first)
    second = await sign_in()
    next((tmp_path / "config").rglob("*.json")).write_text("[")
    assert len({first, second, await sign_in()}) == 3


async def test_a_code_needs_an_account_works_once_and_expires(site, monkeypatch):
    async def begin():
        return (await site.call("POST", "logins", body={"label": "<b>script"})).json

    async def collect(begun):
        return await site.call("POST", "logins/token", body={"secret": begun["secret"]})

    begun = await begin()
    assert (await site.call("POST", "/login", data={"code": begun["code"]})).status == 401
    assert (await collect(begun)).json["token"] is None
    assert "&lt;b&gt;script" in (await type_code(site, begun["code"])).text
    assert (await type_code(site, begun["code"])).status == 400
    assert (await collect(begun)).json["account"] == "anna"
    assert (await collect(begun)).status == 404
    begun = await begin()
    monkeypatch.setattr(logins, "now", lambda: now() + timedelta(minutes=16))
    assert (await collect(begun)).status == 404
    statuses = [(await type_code(site, begun["code"])).status for _ in range(10)]
    assert statuses == [400] * 9 + [429]
