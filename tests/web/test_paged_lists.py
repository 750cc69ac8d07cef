import html
import re

from tests.support.accounts import cookie_of, submit, with_password
from tests.support.gallery import add_work
from tests.support.site import site_in_process


async def test_lists_that_were_released_whole_are_paged_when_asked(installation):
    titles = [f"Work {number:03}" for number in range(101)]
    for title in titles:
        await add_work(installation, title, environment="windows-98")
    await with_password(installation, role="administrator")
    async with site_in_process(installation) as site:
        cookie = cookie_of(await submit(site))

        async def get(path):
            answer = await site.call("GET", path, headers=cookie)
            assert answer.status == 200, answer.text
            return answer

        async def listed(path, field="title"):
            page = (await get(path)).json
            return [item[field] for item in page["items"]], page["next"]

        assert await listed("needs/undescribed") == (titles, None)
        first, following = await listed("needs/undescribed?limit=60")
        assert first == titles[:60]
        assert await listed(following) == (titles[60:], None)
        assert await listed("accounts?limit=1", "name") == (["anna"], None)

        for path in ("/dependencies/undescribed", "/desk"):
            text, seen = (await get(path)).text, set()
            while link := re.search('rel="next" href="(.*?)"', text):
                seen.update(re.findall(r"Work \d{3}", text))
                text = (await get(html.unescape(link[1]))).text
            assert seen
            assert sorted(seen) + sorted(set(re.findall(r"Work \d{3}", text))) == titles
        for path in ("/audit", "/reports"):
            assert 'rel="next"' not in (await get(path)).text
