"""The whole site under a path, as in `public_url: https://museum.example/art/`."""

import re
from urllib.parse import urljoin, urlsplit

import pytest
from lxml import html

from eaas.base import resources
from eaas.base.errors import BadInput
from eaas.base.settings import load_settings
from eaas.client import Client
from tests.browser.test_accessibility import (  # noqa: F401 (fixtures)
    STAFF_PAGES,
    VISITORS_PAGES,
    ids,
    work,
)
from tests.support.accounts import cookie_of, submit, with_password
from tests.support.appearance import add_own_pages
from tests.support.gallery import add_work
from tests.support.site import Caller, site_in_process

PUBLIC = "https://museum.example/art"
LINKS = "//@href | //@src | //@action | //@formaction | //@poster | //@data-home"
PREVIEWS = "//meta[@property='og:url' or @property='og:image']/@content"


@pytest.fixture
async def host(installation):
    add_own_pages(installation.folder)
    async with site_in_process(installation, public_url=f"{PUBLIC}/") as host:
        yield host


@pytest.fixture
def site(host):
    site = Caller()
    site.url = f"{host.url}/art"
    return site


async def test_no_link_leaves_the_prefix(installation, host, site, ids):  # noqa: F811
    await with_password(installation, "anna", "administrator")
    cookie, files, leaving = cookie_of(await submit(site)), set(), []
    visits = [(page, {}) for page in [*VISITORS_PAGES, "/desk"]]
    for page, headers in visits + [(page, cookie) for page in VISITORS_PAGES + STAFF_PAGES]:
        path = page.format(**ids)
        answer = await site.call("GET", path, headers=headers)
        assert answer.status == 200 or "{unknown}" in page or not headers, path
        for link in html.fromstring(answer.body).xpath(f"{LINKS} | {PREVIEWS}"):
            target = urlsplit(urljoin(PUBLIC + path, link))
            if target.netloc == "museum.example" and not re.match("/art/(?!art/)", target.path):
                leaving.append(f"{path}: {link}")
            elif target.path.startswith("/art/static/"):
                files.add(target.path)
    assert not leaving, "\n".join(leaving)
    assert {(await host.call("GET", file)).status for file in files} == {200}


def test_no_template_or_script_writes_a_path_from_the_top():
    """This finds them in the branches that the crawl does not reach, too."""
    from_the_top = re.compile(
        r"""\b(href|src|action|poster)=["']/|(fetch|assign|URL|url|from|import)[( ]["'`]?/\w"""
    )
    found = [
        f"{file.name}: {line.strip()}"
        for file in resources.FRONTEND.rglob("*.*")
        for line in file.read_text().splitlines()
        if from_the_top.search(line)
    ]
    assert not found, "Write {{ root }}/…, or use pageUrl() or apiUrl():\n" + "\n".join(found)


async def test_signing_in_and_out_stays_inside(installation, host, site):
    await with_password(installation)
    form = html.fromstring((await site.call("GET", "/desk?q=a")).body)
    (wanted,) = form.xpath("//input[@name='next']/@value")
    origin = {"Origin": "https://museum.example"}
    entered = await submit(site, next=wanted, headers=origin)
    assert entered.headers["Location"] == "/art/desk?q=a"
    left = await site.call("POST", "/sign-out", headers=cookie_of(entered))
    assert left.headers["Location"] == "/art/"
    for answer in (entered, left):
        assert "Path=/art/" in answer.headers["Set-Cookie"].split("; ")
    assert (await host.call("GET", "/art?q=a")).headers["Location"] == "/art/?q=a"
    outside = await host.call("GET", "/")
    assert outside.status == 404 and f"This site is at {PUBLIC}/" in outside.text
    assert (await host.call("GET", "/healthz")).status == 200


async def test_programs_are_given_paths_with_the_prefix(installation, site):
    works = {await add_work(installation, f"Work {number}") for number in range(101)}
    assert (await site.call("GET", "artifacts")).json["next"].startswith("/art/api/v1/artifacts?")
    async with Client(f"{site.url}/") as client:
        assert {artifact.id async for artifact in client.artifacts()} == works
    assert (await site.call("GET", "openapi.json")).json["servers"] == [{"url": "/art"}]
    assert (await site.call("GET", "nothing")).json["status"] == 404
    assert f"<baseURL>{PUBLIC}/oai<" in (await site.call("GET", "/oai?verb=Identify")).text
    assert f'"{PUBLIC}/obsolescence.atom"' in (await site.call("GET", "/obsolescence.atom")).text


@pytest.mark.parametrize("path", ["//art", "/art/../x", "/a%20b", "/art?x", "/{id}"])
def test_a_path_that_cannot_be_a_prefix_is_refused(tmp_path, monkeypatch, path):
    monkeypatch.setenv("EAAS_PUBLIC_URL", f"https://museum.example{path}")
    with pytest.raises(BadInput, match="EAAS_PUBLIC_URL"):
        load_settings(tmp_path)
