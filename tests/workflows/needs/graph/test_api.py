"""The graph through the real server."""

from eaas.workflows.accounts.credentials import issue
from tests.support.site import site_in_process


async def test_a_curator_builds_and_asks_the_graph(installation):
    token = await issue(installation, "curator", "curator", "token")
    async with site_in_process(installation) as site:

        async def call(method, path, body=None, status=200):
            result = await site.call(method, f"graph/{path}", token, body)
            assert result.status == status, result.text
            return result.body and result.json

        assert (await site.call("GET", "graph/modules")).status == 401
        await call("PATCH", "types", {"types": {"render": None, "run": None}})
        for id in ("work", "fmt/1", "system"):
            await call("POST", "modules", {"id": id}, 201)
        await call("POST", "dependencies", {"from": "work", "to": "fmt/1", "type": "render"}, 201)
        await call("POST", "dependencies", {"from": "fmt/1", "to": "system", "type": "run"}, 201)
        refusal = await call("POST", "dependencies", {"from": "system", "to": "work"}, 409)
        assert "system → work → fmt/1 → system" in refusal["detail"]
        await call("POST", "profiles", {"id": "room"})
        gap = "modules/work/gap?profile=room&type=render"
        assert await call("GET", gap) == {"gap": ["fmt/1"]}
        assert await call("GET", f"{gap}&type=run") == {"gap": ["fmt/1", "system"]}
        await call("GET", f"{gap}x", status=400)
        paths = (await call("GET", "modules/work/gap-paths?profile=room"))["paths"]
        assert [step["to"] for step in paths["system"]] == ["fmt/1", "system"]
        assert (await call("GET", "modules/system/dependents?direct=1"))["items"] == ["fmt/1"]
        newer = await call("POST", "modules/fmt%2F1/upgrade", {"id": "fmt/2", "version": "2"}, 201)
        assert [each["to"] for each in newer["dependencies"]] == ["system"]
        assert (await call("PATCH", "modules/system", {"risk": "Lost"}))["risk"] == "Lost"
        assert (await call("PATCH", "modules/system", {"risk": ""}))["risk"] is None
        await call("POST", "profiles", {"id": "room", "modules": ["work", "system"]})
        await call("DELETE", "dependencies/work/fmt%2F1", status=204)
        assert (await call("DELETE", "profiles/room/modules/work"))["modules"] == ["fmt/1"]
        assert "room" in (await call("GET", "modules/work/profiles"))["unrelated"]
        await call("DELETE", "modules/work", status=204)
        both = (await call("GET", "modules?limit=4"))["items"]
        second = await site.call("GET", (await call("GET", "modules?limit=2"))["next"], token)
        assert second.json["items"] == both[2:]
