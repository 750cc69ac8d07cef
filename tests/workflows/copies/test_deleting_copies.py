from eaas.workflows.accounts.credentials import issue
from eaas.workflows.copies.deleting import remake_copies
from eaas.workflows.copies.whole_disc import convert_disc
from eaas.workflows.operations.fixity import verify
from tests.support.copies import add_work, palette_bmp
from tests.support.site import site_in_process


async def test_copies_are_made_again_and_deleted(installation, tmp_path):
    id = await add_work(installation, tmp_path, {"A.bmp": palette_bmp(), "B.bmp": palette_bmp(5)})
    originals, route = set(installation.store.paths()), f"artifacts/{id}/copies"
    token = await issue(installation, "ada", "curator", "token")
    await convert_disc(installation, id, "Ada")
    async with site_in_process(installation) as site:

        async def copies():
            return (await site.call("GET", route, token)).json["items"]

        first = await copies()
        installation.store.path(first[0]["sha256"]).unlink()
        assert (await remake_copies(installation, id, "Ada")).remade == 2
        assert (await verify(installation, "Ada")).ok
        a, b = await copies()
        assert {a["id"], b["id"]}.isdisjoint(copy["id"] for copy in first)

        assert (await site.call("DELETE", f"{route}/{a['id']}")).status == 401
        assert (await site.call("DELETE", f"{route}/{a['id']}", token)).status == 204
        assert (await site.call("DELETE", f"{route}/{a['id']}", token)).status == 404
        assert await copies() == [b]
        assert set(installation.store.paths()) == {*originals, installation.store.path(b["sha256"])}
        export = await site.call("GET", f"artifacts/{id}/export?format=premis", token)
        assert export.status == 200

        assert (await site.call("DELETE", route, token)).status == 204
        assert set(installation.store.paths()) == originals
