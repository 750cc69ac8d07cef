import asyncio
import io
import zipfile

from tests.support.accounts import cookie_of, submit, with_password
from tests.support.site import site_in_process


async def test_the_gap_on_the_desk_in_the_api_and_as_a_command(
    installation, add_director_disc, eaas
):
    work = await add_director_disc(environment="windows-98")
    await with_password(installation)
    async with site_in_process(installation) as site:
        cookie = cookie_of(await submit(site))

        async def get(path):
            assert (await site.call("GET", path)).status != 200
            answer = await site.call("GET", path, headers=cookie)
            assert answer.status == 200, answer.text
            return answer

        asked = f"graph/modules/artifact:{work.id}/gap-paths?profile="
        paths = (await get(asked + "windows-98")).json["paths"]
        chain = [step["to"] for step in paths["software:quicktime-3"]]
        assert chain == ["format:sorenson-video", "software:quicktime-3"]
        assert "needs QuickTime 3" in (await get(f"/desk/{work.id}")).text
        assert "Sorenson Video 3" in (await get("/dependencies?q=sorenson&type=format")).text
        assert "Video for Windows" in (await get("/dependencies/profile?id=windows-98")).text
        gap = (await get(f"artifacts/{work.id}/needs?profile=windows-xp")).json
        assert [lack["name"] for lack in gap["lacks"]] == ["QuickTime 3"]
        (affected,) = (await get("needs/loss?module=emulator:qemu")).json["works"]
        assert affected["id"] == work.id
        for report in ("at-risk", "undescribed"):
            assert (await get(f"needs/{report}")).json["items"] == []
        export = f"artifacts/{work.id}/export?format=bag&profile="
        bag = zipfile.ZipFile(io.BytesIO((await get(export + "dos")).body))
        assert f"{work.id}/data/gap.json" in bag.namelist()
        assert (await site.call("GET", export + "nobody", headers=cookie)).status == 404
    said = await asyncio.to_thread(eaas, "deps", "needs", work.id)
    assert "needs QuickTime 3  QuickTime Movies/intro.mov → Sorenson Video" in said.stdout
