"""Searching the catalogue, and what a work's page says."""

import html
import re
import wave
from urllib.parse import urlencode

import pytest
from hypothesis import given
from hypothesis import strategies as st

from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.search import FACET_MARK, symbols, terms_of, words
from eaas.workflows.accounts.access import PUBLIC, STAFF, Audience
from eaas.workflows.artifacts.records import Description, describe, set_published
from eaas.workflows.gallery import search
from eaas.workflows.gallery.facets import count_facets
from eaas.workflows.ingest.intake import ingest
from tests.support.gallery import add_work
from tests.support.site import site_in_process

EVERY_TITLE = ["%", "Blue Straße", "Été à Łódź", "東京物語"]
SEARCHES = [
    ({}, EVERY_TITLE),
    ({"q": "", "year": "", "platform": "", "artist": "", "fidelity": ""}, EVERY_TITLE),
    ({"q": "ETE lodz"}, ["Été à Łódź"]),
    ({"q": "e\u0301te\u0301"}, ["Été à Łódź"]),
    ({"q": "strasse"}, ["Blue Straße"]),
    ({"q": "soren"}, ["Blue Straße", "Été à Łódź"]),
    ({"q": "søren laby"}, ["Blue Straße"]),
    ({"q": "物語"}, ["東京物語"]),
    ({"q": "%"}, ["%"]),
    ({"q": "_"}, []),
    ({"q": "b%ue"}, []),
    ({"q": "blue' OR '1'='1"}, []),
    ({"q": "year"}, []),
    ({"q": "x\x00y"}, []),
    ({"q": "hidden"}, []),
    ({"year": 1998}, ["Blue Straße", "東京物語"]),
    ({"platform": "Mac"}, ["Blue Straße", "Été à Łódź"]),
    ({"artist": "søren ek"}, ["Blue Straße", "Été à Łódź"]),
    ({"artist": "Søren"}, []),
    ({"fidelity": "faithful"}, ["Blue Straße"]),
    ({"fidelity": "not-evaluated"}, ["%", "東京物語"]),
    ({"q": "ek", "year": 1998, "platform": "mac", "fidelity": "faithful"}, ["Blue Straße"]),
]


@pytest.fixture
async def site(installation):
    async with site_in_process(installation) as site:
        yield site


@pytest.fixture
async def collection(installation):
    async def add(title, artist="", year=None, platforms=(), **more):
        return await add_work(
            installation, title, artist=artist, year=year, platforms=list(platforms), **more
        )

    await add("%")
    await add("東京物語", year=1998)
    await add("Été à Łódź", "SØREN EK", 2001, ["mac"], level="major-flaws")
    await add("Hidden draft", "Drafter", 1990, ["dos"], published_at=None, level="faithful")
    await add("Hidden installer", "Maker", 1991, kind="software")
    await add("Hidden for members", "Member", 1992, access="signed-in")
    return await add(
        "Blue Straße",
        "Søren Ek",
        1998,
        ["mac", "windows"],
        description="A labyrinth.",
        level="faithful",
    )


async def titles(site, **query):
    answer = await site.call("GET", f"catalogue?{urlencode(query)}")
    return [item["title"] for item in answer.json["items"]]


def headings(page):
    return [html.unescape(title) for title in re.findall(r'"caption"><h2>(.*?)</h2>', page)]


@pytest.mark.parametrize("few", [1500, 0], ids=["from the rarest term", "along the titles"])
async def test_the_page_and_the_api_find_the_same_works(site, collection, monkeypatch, few):
    monkeypatch.setattr(search, "_FEW", few)
    for query, expected in SEARCHES:
        assert await titles(site, **query) == expected, query
        page = await site.call("GET", f"/?{urlencode(query)}&utm_source=letter")
        assert headings(page.text) == expected, query
        assert ("No work matches" in page.text) == (not expected)
        assert "Drafter" not in page.text


@pytest.mark.both_engines
async def test_counts_and_results_follow_the_audience(installation, collection):
    facets = await count_facets(installation, PUBLIC)
    assert {
        name: [(choice.name.title(), choice.count) for choice in getattr(facets, name)]
        for name in ("year", "platform", "artist", "fidelity")
    } == {
        "year": [("1998", 2), ("2001", 1)],
        "platform": [("Windows", 1), ("Macintosh", 2)],
        "artist": [("Søren Ek", 2)],
        "fidelity": [("Faithful", 1), ("Major Flaws", 1), ("Not Evaluated", 2)],
    }
    for audience, hidden in [(PUBLIC, 0), (Audience(signed_in=True), 1), (STAFF, 2)]:
        assert (await count_facets(installation, audience)).total == 4 + hidden
        found, _ = await search.find_works(
            installation, audience, search.Search(q="hidden"), limit=9
        )
        assert len(found) == hidden


@pytest.mark.both_engines
async def test_a_change_shows_at_once(installation, site, collection):
    assert "Windows (1)" in (await site.call("GET", "/")).text
    await describe(installation, collection, Description(title="Red", year=1999), "test")
    assert await titles(site, q="blue") == []
    assert await titles(site, q="red", year=1999) == ["Red"]
    await set_published(installation, collection, False, "test")
    assert "Windows" not in (await site.call("GET", "/")).text
    assert (await site.call("GET", f"/?after={collection}")).status == 400


async def test_a_work_that_a_command_ingested_is_found(published, site):
    assert await titles(site, q="probe") == ["Probe"]


async def test_paging_keeps_the_search_and_meets_each_work_once(installation, site, monkeypatch):
    monkeypatch.setattr("eaas.web.pages.works._WORKS_ON_A_PAGE", 2)
    ids = [await add_work(installation, "Same", artist="A & B") for _ in range(5)]
    await add_work(installation, "Zebra")
    met, path = [], "/?artist=A+%26+B"
    while path:
        page = (await site.call("GET", path)).text
        met += re.findall(r'href="/play/(\w+)', page)
        path = html.unescape("".join(re.findall(r'rel="next" href="(.*?)"', page)))
    assert met == sorted(ids)
    first = (await site.call("GET", "catalogue?q=same&limit=3")).json
    rest = (await site.call("GET", first["next"])).json
    assert [item["id"] for item in first["items"] + rest["items"]] == sorted(ids)


async def test_a_wrong_filter_is_named(site):
    for name, value in [("year", "9" * 30), ("platform", "amiga"), ("q", "x" * 201)]:
        for route in ("/", "/kiosk", "catalogue"):
            answer = await site.call("GET", f"{route}?{name}={value}")
            assert answer.status == 400
            assert f"{name}: " in answer.text


@given(st.text(max_size=60))
def test_every_title_is_found_by_itself(title):
    wanted = words(title) or symbols(title)
    assert wanted <= terms_of(Artifact(title=title, artist="", description="", platforms=[]))
    assert not any(term.startswith(FACET_MARK) for term in wanted)


async def test_previews_and_the_embed_code_keep_a_title_as_text(installation, site):
    title = '"><b>Q & A'
    id = await add_work(installation, title, environment="pc-boot", rights="© The artist")
    inside = await add_work(installation, "Inside", environment="pc-boot", access="reading-room")
    assert "Embed this work" not in (await site.call("GET", f"/play/{id}")).text
    async with site_in_process(
        installation,
        embed_origins="https://museum.test",
        public_url="https://art.test/",
        reading_room="127.0.0.1",
    ) as allowing:
        page = (await allowing.call("GET", f"/play/{id}")).text
        other = await allowing.call("GET", f"/play/{inside}")
    assert (other.status, "Embed this work" in other.text) == (200, False)
    assert "<b>" not in page
    assert "© The artist" in page
    previews = dict(re.findall(r'property="og:(\w+)" content="(.*?)"', page))
    assert html.unescape(previews["title"]) == title
    assert previews["url"] == f"https://art.test/play/{id}"
    code = html.unescape(re.search("<pre>(.*?)</pre>", page)[1])
    source, name = re.match(r'<iframe src="(.*?)" title="(.*?)"', code).groups()
    assert (source, html.unescape(name)) == (f"https://art.test/embed/{id}", title)


async def test_a_work_without_an_environment_has_no_player(installation, site):
    id = await add_work(installation, "Waiting")
    for route in ("play", "embed", "kiosk"):
        page = (await site.call("GET", f"/{route}/{id}?autoplay=1")).text
        assert "cannot be played here yet" in page
        assert "<eaas-player" not in page
    assert headings((await site.call("GET", "/kiosk")).text) == []


@pytest.mark.parametrize("environment", ["movie", "dos", None])
async def test_an_audio_cd_shows_its_tracks_and_a_player_only_if_that_plays_them(
    installation, site, tmp_path, environment
):
    with wave.open(str(tmp_path / "song.wav"), "wb") as song:
        song.setparams((2, 2, 44100, 0, "NONE", ""))
        song.writeframes(bytes(2352 * 300))
    cue = tmp_path / "songs.cue"
    cue.write_text('FILE "song.wav" WAVE\nTRACK 01 AUDIO\nINDEX 01 00:00:00\n')
    id = (
        await ingest(installation, [cue], Description(environment=environment), agent="test")
    ).artifact.id
    await set_published(installation, id, True, "test")
    page = (await site.call("GET", f"/play/{id}?autoplay=1")).text
    assert ("<eaas-player" in page) == (environment == "movie")
    assert "cannot be played" not in page
    assert "stands in" not in page
    (track,) = re.findall(r'<audio .*src="(.*?)"', page)
    assert (await site.call("GET", track)).body.startswith(b"fLaC")


async def test_a_missing_work_gives_no_way_out_of_a_kiosk_or_a_frame(site):
    for route, ways in [("kiosk", ["/kiosk"]), ("embed", [])]:
        answer = await site.call("GET", f"/{route}/nothing")
        assert answer.status == 404
        assert re.findall(r'<a [^>]*href="(.*?)"', answer.text) == ways
