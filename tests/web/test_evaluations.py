import pytest

from eaas.workflows.review.evaluation.reports import MOST_IN_AN_HOUR


@pytest.mark.parametrize("database_url", ["sqlite"], indirect=True)
async def test_visitors_reports_are_limited_private_and_without_an_address(
    serve, eaas, published, curator
):
    site = serve(EAAS_TRUSTED_PROXIES="127.0.0.1")
    work = f"artifacts/{published}"

    async def report(address="192.0.2.77", **body):
        headers = {"X-Forwarded-For": address}
        return (await site.call("POST", f"{work}/reports", None, body, headers)).status

    assert [await report(), await report(notes="x" * 2001)] == [400, 400]
    assert await report(notes="Another's", session="unknown") == 404
    sent = [await report(notes="<b>Crackles</b>") for _ in range(MOST_IN_AN_HOUR + 1)]
    assert sent == [204] * MOST_IN_AN_HOUR + [429]
    assert await report("192.0.2.78", failures=[{"aspect": "sound"}]) == 204

    assert "&lt;b&gt;Crackles" in (await site.call("GET", "/reports", curator)).text
    assert "Crackles" not in (await site.call("GET", f"/play/{published}")).text
    newest = (await site.call("GET", "reports", curator)).json["items"][0]["id"]
    for method, path in ("GET", "reports"), ("POST", f"reports/{newest}/accept"):
        assert (await site.call(method, path)).status == 401
    assert (await site.call("GET", f"{work}/fidelity")).json["name"] == "Not evaluated"
    assert (await site.call("POST", f"reports/{newest}/accept", curator)).status == 200
    fidelity = (await site.call("GET", f"{work}/fidelity?sound_dropouts=9")).json
    assert fidelity["level"] == "minor-flaws"
    assert fidelity["warnings"][0]["text"] == "Sound may break up on your connection."
    assert (await site.call("GET", f"{work}/fidelity?round_trip_ms=nan")).status == 400
    assert "Minor flaws" in (await site.call("GET", "/statistics")).text
    stored = b"".join(path.read_bytes() for path in eaas.data.glob("catalog.sqlite*"))
    assert b"Crackles" in stored
    assert b"192.0.2.7" not in stored + site.log.encode()
