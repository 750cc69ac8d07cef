import asyncio
import contextlib

import pytest
from yarl import URL

from eaas.cluster import link as links
from eaas.cluster.link import open_link, serve_links
from tests.support import until


@contextlib.asynccontextmanager
async def linked(handler):
    async with serve_links({"/a": handler}, "127.0.0.1", "secret") as url:
        link = await open_link(URL(url) / "a" % {"accept": "h264,é &"}, "secret")
        async with contextlib.aclosing(link):
            yield link


async def echo(link, query):
    await link.send_str(query["accept"])
    async for message in link:
        await link.send_bytes(message * 2)


async def test_only_what_goes_to_the_node_is_limited_and_no_proxy_is_used(monkeypatch):
    monkeypatch.setenv("ws_proxy", "http://127.0.0.1:1")
    monkeypatch.setenv("no_proxy", "")
    async with linked(echo) as link:
        messages = aiter(link)
        assert await anext(messages) == "h264,é &"
        await link.send_bytes(bytes(3 << 20))
        assert await anext(messages) == bytes(6 << 20)
        with contextlib.suppress(ConnectionError):
            await link.send_bytes(bytes(5 << 20))
        assert [message async for message in messages] == []
        with pytest.raises(ConnectionError):
            await link.send_str("late")


@pytest.mark.parametrize(
    ("path", "secret", "status"), [("a", "guess", 403), ("b", "guess", 403), ("b", "secret", 404)]
)
async def test_a_wrong_secret_or_path_is_refused(path, secret, status):
    async with serve_links({"/a": echo}, "127.0.0.1", "secret") as url:
        with pytest.raises(ConnectionError) as refusal:
            await open_link(URL(url) / path, secret)
    assert refusal.value.__cause__.response.status_code == status


async def test_an_end_that_does_not_read_holds_the_sender_back_and_is_given_up(monkeypatch, caplog):
    monkeypatch.setattr(links, "_PING_SECONDS", 1)
    monkeypatch.setattr(links, "_PONG_SECONDS", 1)
    sent, given_up = [], asyncio.Event()

    async def flood(link, _query):
        with contextlib.suppress(ConnectionError):
            for number in range(2000):
                await link.send_bytes(bytes(1 << 16))
                sent.append(number)
        given_up.set()

    async with linked(flood):
        await until(given_up.is_set, 20)
    assert 0 < len(sent) < 1000
    assert not [record for record in caplog.records if record.exc_info]
