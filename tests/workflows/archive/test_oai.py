import asyncio
from datetime import UTC, datetime
from urllib.parse import parse_qsl

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from sickle import Sickle

from eaas.catalog.tables.artifacts import Artifact
from eaas.catalog.tables.events import Event
from eaas.metadata.oai import OaiError, Selection
from eaas.workflows.archive.oai_pmh import PAGE, answer_harvester
from eaas.workflows.artifacts.records import Description, describe, set_published
from tests.support.exports import TITLE, assert_valid, texts

NOON = datetime(2020, 5, 17, 12, 0, 0, 500_000, UTC)


async def add_works(installation, ids, **fields):
    fields |= {"source": "x", "reading": {}, "created_at": NOON, "updated_at": NOON}
    async with installation.database.write() as transaction:
        transaction.add_all(
            Artifact(id=id, fingerprint=id, title=id, sort_title=id, **fields) for id in ids
        )


async def ask(installation, query):
    pairs = parse_qsl(query, keep_blank_values=True)
    return await answer_harvester(installation, "https://museum.example", pairs)


async def listed(installation, more=""):
    answer = await ask(installation, f"verb=ListIdentifiers&metadataPrefix=oai_dc{more}")
    headers = etree.fromstring(answer).iter("{*}header")
    return {header[0].text.removeprefix("oai:eaas:"): header.get("status") for header in headers}


async def test_a_real_harvester_gets_every_public_record(installation, work, serve, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    await add_works(installation, [f"w{n}" for n in range(PAGE + 5)], published_at=NOON)
    await set_published(installation, "w0", False, "Anna")
    url = serve(EAAS_CONTACT_EMAIL="art@museum.example").url
    answers = []

    def harvest(method):
        harvester = Sickle(f"{url}/oai", http_method=method)
        assert harvester.Identify().adminEmail == "art@museum.example"
        assert [f.metadataPrefix for f in harvester.ListMetadataFormats()] == ["oai_dc", "mets"]
        records = list(harvester.ListRecords(metadataPrefix="oai_dc"))
        assert len({record.header.identifier for record in records}) == PAGE + 6
        assert [r.header.identifier for r in records if r.deleted] == ["oai:eaas:w0"]
        record = harvester.GetRecord(identifier=f"oai:eaas:{work}", metadataPrefix="oai_dc")
        assert record.metadata["title"] == [TITLE]
        assert f"{url}/play/{work}" in record.metadata["identifier"]
        for prefix in ("oai_dc", "mets"):
            answer = harvester.harvest(
                verb="GetRecord", identifier=record.header.identifier, metadataPrefix=prefix
            )
            answers.append(answer.http_response.content)
        for verb in ("ListRecords", "ListIdentifiers"):
            answers.append(
                harvester.harvest(verb=verb, metadataPrefix="mets").http_response.content
            )
        for verb in ("Identify", "ListMetadataFormats"):
            answers.append(harvester.harvest(verb=verb).http_response.content)

    for method in ("GET", "POST"):
        await asyncio.to_thread(harvest, method)
    assert not any(word in answer for answer in answers for word in (b"Anna", b"Private"))
    assert_valid(*answers)


async def test_only_what_was_once_public_is_told_of(installation):
    await add_works(installation, ["draft", "open", "withdrawn", "restricted", "never"])
    await describe(installation, "never", Description(access="reading-room"), "Anna")
    for id in ("open", "withdrawn", "restricted", "never"):
        await set_published(installation, id, True, "Anna")
    await describe(installation, "restricted", Description(access="signed-in"), "Anna")
    for id in ("withdrawn", "never"):
        await set_published(installation, id, False, "Anna")
    await describe(installation, "never", Description(access="public"), "Anna")
    assert await listed(installation) == {
        "open": None,
        "withdrawn": "deleted",
        "restricted": "deleted",
    }


async def test_both_ends_of_a_span_count_and_so_does_an_import(installation):
    await add_works(installation, ["a"], published_at=NOON)
    for span, found in {
        "&from=2020-05-17&until=2020-05-17": True,
        "&from=2020-05-17T12:00:00Z&until=2020-05-17T12:00:00Z": True,
        "&until=9999-12-31": True,
        "&from=2020-05-17T12:00:01Z": False,
        "&until=2020-05-16": False,
    }.items():
        assert bool(await listed(installation, span)) == found, span
    async with installation.database.write() as transaction:
        transaction.add(Event(artifact_id="a", type="import", agent="Bo"))
    assert await listed(installation, "&from=2021-01-01") == {"a": None}


async def test_each_mistake_has_its_error(installation):
    await add_works(installation, ["a"], published_at=NOON)
    await add_works(installation, ["draft"])
    records, answers = "verb=ListRecords&metadataPrefix=oai_dc", []
    for query, code in {
        "": "badVerb",
        "verb=Identify&verb=Identify": "badVerb",
        "verb=Identify&%00=<": "badArgument",
        "verb=ListRecords": "badArgument",
        f"{records}&metadataPrefix=mets": "badArgument",
        f"{records}&resumptionToken=x": "badArgument",
        f"{records}&from=2020-02-30": "badArgument",
        f"{records}&from=2020-01-01&until=2021-01-01T00:00:00Z": "badArgument",
        f"{records}&from=2099-01-01": "noRecordsMatch",
        f"{records}&set=a": "noSetHierarchy",
        "verb=ListSets": "noSetHierarchy",
        "verb=ListRecords&resumptionToken=é%01": "badResumptionToken",
        "verb=ListRecords&metadataPrefix=marc": "cannotDisseminateFormat",
        "verb=GetRecord&metadataPrefix=oai_dc&identifier=oai:eaas:draft": "idDoesNotExist",
        'verb=ListMetadataFormats&identifier=%25"<[%00': "idDoesNotExist",
    }.items():
        answers.append(await ask(installation, query))
        answer = etree.fromstring(answers[-1])
        assert answer.find("{*}error").get("code") == code, query
        assert bool(answer.find("{*}request").attrib) == (code not in ("badVerb", "badArgument"))
        assert texts(answer, "request") == ["https://museum.example/oai"]
    assert_valid(*answers)


@given(st.text(min_size=1))
def test_any_other_token_is_refused(token):
    with pytest.raises(OaiError, match="no such token"):
        Selection.of({"resumptionToken": token})
