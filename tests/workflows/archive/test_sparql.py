"""SPARQL sees the collection, changes nothing, stops in time and stays at home."""

import select
import socket

from pyoxigraph import Store

from eaas.web.pages.sparql import EXAMPLES
from eaas.workflows.accounts.credentials import issue
from eaas.workflows.archive.sparql.child import answer
from eaas.workflows.ingest.scan.run import scan
from eaas.workflows.needs.graph.rdf_writing import PREFIXES
from tests.support.gallery import add_work
from tests.support.site import site_in_process


async def test_sparql_sees_the_collection_and_stops_in_time(installation, tmp_path):
    (tmp_path / "shelf").mkdir()
    (tmp_path / "shelf" / "read me.txt").write_text("Hello")
    await scan(installation, tmp_path / "shelf", agent="curator")
    await add_work(installation, 'A "work"')
    token = await issue(installation, "curator", "curator", "token")
    async with site_in_process(installation) as site:
        query = (
            "SELECT ?title ?path { ?w dcterms:title ?title . ?module eaas:artifact ?w ."
            " ?f a eaas:ScannedFile ; eaas:path ?path ; premis:size 5 }"
        )
        assert (await site.call("POST", "sparql", body={"query": query})).status == 401
        found = await site.call("POST", "sparql", token, {"query": query})
        [row] = found.json["results"]["bindings"]
        assert [term["value"] for term in row.values()] == ['A "work"', "read me.txt"]
        patterns = " ".join(f"?s{n} ?p{n} ?o{n} ." for n in range(9))
        endless = {"query": f"SELECT (COUNT(*) AS ?n) {{ {patterns} }}", "seconds": 0.2}
        stopped = await site.call("POST", "sparql", token, endless)
        assert "stopped at its limit of 0.2 s" in stopped.json["detail"]


def test_sparql_limits_rows_and_refuses_updates_and_services():
    store = Store()
    some = answer(store, "SELECT ?service { VALUES ?service { 'SERVICE' 2 3 } }", {}, 2)
    assert some["truncated"] and len(some["results"]["bindings"]) == 2
    assert some["results"]["bindings"][0] == {"service": {"type": "literal", "value": "SERVICE"}}
    assert answer(store, "ASK {}", {}, 1)["boolean"] is True
    with socket.create_server(("127.0.0.1", 0)) as own:
        url = f"<http://127.0.0.1:{own.getsockname()[1]}/>"
        for query in (
            "INSERT DATA { <urn:a> <urn:b> <urn:c> }",
            f"LOAD {url}",
            f"ASK {{ SERVICE {url} {{ ?s ?p ?o }} }}",
            f"SELECT * {{ service silent {url} {{ ?s ?p ?o }} }}",
        ):
            assert "Only SELECT" in answer(store, query, {}, 1)["error"]
        assert not select.select([own], [], [], 0)[0]
    assert len(store) == 0


def test_the_examples_on_the_page_are_queries():
    for query in EXAMPLES.values():
        assert answer(Store(), query, PREFIXES, 1)["head"]["vars"]
