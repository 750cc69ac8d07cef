import re

from eaas.workflows.accounts import issue
from eaas.workflows.accounts.signing_in import sign_in
from tests.support.accounts import PASSWORD, cookie_of, is_signed_in, submit, with_password


async def test_every_route_refuses_those_below_its_level(site, installation, root):
    visitor = await issue(installation, "guest", "visitor", "token")
    curator = await issue(installation, "anna", "curator", "token")
    refused = {
        "anyone": {},
        "owner": {None: 401},
        "account": {None: 401, "unknown": 401},
        "curator": {None: 401, visitor: 403},
        "administrator": {None: 401, visitor: 403, curator: 403},
    }
    paths = (await site.call("GET", "openapi.json")).json["paths"]
    del paths["/healthz"]
    levels = set()
    for path, operations in paths.items():
        for method, operation in operations.items():
            levels.add(operation["x-access"])
            for token, status in refused[operation["x-access"]].items():
                answer = await site.call(method, re.sub(r"\{\w+\}", "1", path), token)
                assert answer.status == status, (method, path)
    assert levels == refused.keys()
    for page in ("/accounts", "/audit"):
        answers = [await site.call("GET", page, token) for token in (None, curator, root)]
        assert [answer.status for answer in answers] == [401, 403, 200]


async def test_roles_and_disabling_act_at_once(site, installation, root):
    anna = f"accounts/{(await with_password(installation)).id}"
    cookie, token = cookie_of(await submit(site)), await issue(installation, "anna", None, "token")
    assert (await site.call("GET", "environments", headers=cookie)).status == 200
    await site.call("PATCH", anna, root, {"role": "Visitor"})
    assert (await site.call("GET", "environments", headers=cookie)).status == 403
    assert (await site.call("GET", "environments", token)).status == 403

    await site.call("PATCH", anna, root, {"disabled": True})
    assert (await site.call("GET", "account", token)).status == 401
    assert (await submit(site)).status == 401
    assert (await site.call("POST", f"{anna}/link", root)).status == 409
    await site.call("PATCH", anna, root, {"disabled": False})
    assert not await is_signed_in(site, cookie)
    assert (await site.call("GET", "account", token)).status == 200


async def test_the_last_administrator_stays(site, root):
    own = f"accounts/{(await site.call('GET', 'account', root)).json['id']}"
    other = await site.call("POST", "accounts", root, {"name": "ben", "role": "administrator"})
    ben = f"accounts/{other.json['id']}"
    assert (await site.call("PATCH", ben, root, {"disabled": True})).status == 200
    for change in ({"role": "curator"}, {"disabled": True}):
        assert "last administrator" in (await site.call("PATCH", own, root, change)).json["detail"]
    await site.call("PATCH", ben, root, {"disabled": False})
    assert (await site.call("PATCH", own, root, {"role": "curator"})).json["role"] == "curator"


async def test_bad_names_and_ids_are_refused(site, root):
    for name, status in [("ROOT ", 409), (" ", 400), ("a\nb", 400), ("x" * 101, 400)]:
        answer = await site.call("POST", "accounts", root, {"name": name, "role": "visitor"})
        assert answer.status == status
    for id in ("x", "99", "9" * 30):
        assert (await site.call("PATCH", f"accounts/{id}", root, {})).status == 404
    assert (await site.call("GET", "/audit?before=x", root)).status == 400


async def test_tokens_are_named_and_revoked_by_their_owner_or_an_administrator(
    site, installation, root
):
    anna = await issue(installation, "anna", "visitor", "token")
    made = (await site.call("POST", "account/tokens", anna, {"label": "Nightly"})).json["token"]
    first, nightly = (await site.call("GET", "account/tokens", anna)).json["items"]
    assert (nightly["label"], nightly["last_used_at"]) == ("Nightly", None)
    assert (await site.call("GET", "account", made)).json["name"] == "anna"
    roots, _, nightly = (await site.call("GET", "tokens", root)).json["items"]
    assert nightly["last_used_at"]
    assert (await site.call("DELETE", f"tokens/{roots['id']}", anna)).status == 404
    assert (await site.call("DELETE", f"tokens/{nightly['id']}", anna)).status == 204
    assert (await site.call("DELETE", f"tokens/{first['id']}", root)).status == 204
    assert {(await site.call("GET", "account", token)).status for token in (anna, made)} == {401}


async def test_the_audit_log_has_what_happened_and_no_secret(site, installation, root, eaas):
    await with_password(installation)
    await submit(site, password="a wrong guess")
    await submit(site, name=PASSWORD)
    cookie = cookie_of(await submit(site))
    manifest = {"files": [{"path": "a", "size": 1}]}
    await site.call("POST", f"uploads?key={root}", body=manifest, headers=cookie)
    await site.call("POST", "artifacts/none/publish", headers=cookie)
    await site.call("GET", "environments", headers=cookie)
    await site.call("POST", "sessions", body={"artifact": "none"})
    link = await issue(installation, "anna", None, "link")
    await site.call("POST", f"/sign-in/{link}", headers=cookie)

    entries, path = [], "audit?limit=5"
    while path:
        page = (await site.call("GET", path, root)).json
        entries, path = entries + page["items"], page["next"]
    assert [(e["agent"], e["action"], e["detail"]) for e in reversed(entries)][2:] == [
        ("tester", "account-added", "anna: curator"),
        ("tester", "password-changed", "anna"),
        ("anna", "sign-in-failed", "wrong password"),
        ("", "sign-in-failed", "unknown name"),
        ("anna", "signed-in", "password"),
        ("anna", "request", "POST /api/v1/uploads 201"),
        ("anna", "request", "POST /api/v1/artifacts/none/publish 404"),
        ("command line", "link-created", "anna"),
        ("anna", "signed-in", "link"),
        ("anna", "signed-out", ""),
        ("anna", "request", "POST /sign-in/{secret} 303"),
    ]
    assert entries[0]["address"] == "127.0.0.1"
    chosen = await site.call("GET", "audit?agent=ANNA&action=signed-in", root)
    assert [entry["detail"] for entry in chosen.json["items"]] == ["link", "password"]
    stored = b"".join(file.read_bytes() for file in eaas.data.glob("catalog.sqlite*"))
    for secret in (PASSWORD.strip(), "a wrong guess", root, link, cookie["Cookie"][-48:]):
        assert secret.encode() not in stored


async def test_the_commands(eaas, installation):
    assert eaas.json("accounts", "add", "Anna", "--role", "visitor")["has_password"] is False
    assert eaas("accounts", "password", "anna", stdin=f"\ufeff{PASSWORD}\r\n").returncode == 0
    assert await sign_in(installation, "anna", PASSWORD, "here")
    assert eaas.json("accounts", "disable", "anna")["disabled"]
    assert eaas.json("accounts", "change", "anna", "--role", "curator")["role"] == "curator"
    assert eaas("accounts", "list").stdout.startswith("Anna  curator  disabled  last signed in")
    assert "Anna: visitor → curator" in eaas("audit", "--action", "role-changed").stdout
