"""The metrics, and an administrator's hold on sessions."""

import pytest
from prometheus_client.parser import text_string_to_metric_families

from eaas.base.errors import BadInput
from eaas.base.settings import load_settings
from eaas.workflows.accounts import issue
from tests.support import ROOT, processes_in
from tests.support.gallery import publish_probe
from tests.support.site import site_in_process
from tests.support.stream import open_stream

TOKEN = "for Prometheus alone"


async def scrape(site):
    families = text_string_to_metric_families((await site.call("GET", "/metrics", TOKEN)).text)
    return {
        (sample.name, *(value for _, value in sorted(sample.labels.items()))): sample.value
        for family in families
        for sample in family.samples
    }


async def test_there_are_no_metrics_by_default(installation):
    async with site_in_process(installation) as site:
        assert (await site.call("GET", "/metrics")).status == 404


def test_a_short_token_is_refused_and_not_shown(tmp_path, monkeypatch):
    monkeypatch.setenv("EAAS_METRICS_TOKEN", "hunter2")
    with pytest.raises(BadInput, match=r"EAAS_METRICS_TOKEN.*16") as refusal:
        load_settings(tmp_path)
    assert "hunter2" not in str(refusal.value)


async def test_a_session_is_counted_listed_and_ended(installation, probe):
    work = await publish_probe(installation, probe)
    root = await issue(installation, "root", "administrator", "token")
    async with site_in_process(installation, metrics_token=TOKEN, capacity=1) as site:
        for token in (None, root, "é"):
            assert (await site.call("GET", "/metrics", token)).status == 401
        session = await site.play(work)
        await site.call("POST", "queue")
        await site.call("GET", "/no/such/page")
        (listed,) = (await site.call("GET", "sessions", root)).json["items"]
        expected = {"id": session.id, "title": "Probe", "environment": "pc-boot", "account": None}
        assert expected.items() <= listed.items()
        async with open_stream(session) as stream:
            await stream.until(lambda: stream.status)
            during = await scrape(site)
            assert (await site.call("POST", f"sessions/{session.id}/end", root)).status == 204
            assert processes_in(installation.folder / "sessions" / session.id) == []
            await stream.until(lambda: stream.status["state"] == "ended", acknowledge=False)
        assert stream.status["end_message"] == "An administrator ended the session."
        assert (await site.call("POST", f"sessions/{session.id}/end", root)).status == 404
        assert (await site.call("GET", "sessions", root)).json["items"] == []
        assert (await site.call("GET", "nodes", root)).json["items"] == []
        assert (await site.call("PATCH", "nodes/a", root, {"drained": True})).status == 409
        after = await scrape(site)

    for series in [
        ("eaas_sessions", "pc-boot"),
        ("eaas_players",),
        ("eaas_site_places_taken",),
        ("eaas_site_queue",),
        ("eaas_session_start_seconds_count", "pc-boot"),
        ("eaas_http_requests_total", "POST", "/api/v1/sessions", "201"),
        ("eaas_http_requests_total", "GET", "other", "404"),
    ]:
        assert during[series] == 1, series
    ended = ("eaas_sessions_ended_total", "dismissed")
    assert (during[ended], after[ended], after["eaas_site_places_taken",]) == (0, 1, 0)
    assert session.id not in str(after)
    manual = (ROOT / "docs/administrators/monitoring.md").read_text()
    ours = {name for name, *_ in during if name.startswith("eaas_")}
    parts = ("_bucket", "_count", "_sum", "_created")
    assert [name for name in ours if not name.endswith(parts) and f"`{name}`" not in manual] == []
