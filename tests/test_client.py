import asyncio
import json
import os
import re
import subprocess
import sys
import zipfile

import numpy as np
import pytest
from PIL import Image

from eaas.client import Client, ClientError, Picture, Sound, _transfer
from eaas.workflows.accounts import issue
from eaas.workflows.app.uploads import Uploads
from tests.guests import read_probe
from tests.support import ROOT, pitch
from tests.support.site import site_in_process


@pytest.fixture
async def site(installation):
    async with site_in_process(installation) as running:
        yield running


@pytest.fixture
async def token(installation):
    return await issue(installation, "anna", "curator", "token")


@pytest.fixture
async def client(site, token):
    async with Client(site.url, token) as opened:
        yield opened


async def test_the_documented_example(site, token, client, tmp_path):
    example = re.search(
        r"```python\n(.*?)```", (ROOT / "docs/reference/client.md").read_text(), re.S
    )[1]
    example += "assert not {'eaas.base', 'eaas.web', 'sqlalchemy', 'numpy'} & sys.modules.keys()"
    disc = ROOT / "environments/demo/thread-harp/thread-harp.iso"
    result = await asyncio.to_thread(
        subprocess.run,
        [sys.executable, "-c", example, site.url, disc],
        cwd=tmp_path,
        env=os.environ | {"TOKEN": token},
        capture_output=True,
        text=True,
        timeout=150,
    )
    assert (result.returncode, result.stderr) == (0, "")
    assert not Image.open(tmp_path / "screen.png").getcolors(2)
    assert json.loads((tmp_path / "record.json").read_bytes())["artifact"]["title"] == "First light"
    async with Client(site.url) as visitor:
        (work,) = [artifact async for artifact in visitor.artifacts()]
    assert (work.id, work.title, work.year) == (result.stdout.strip(), "First light", 1997)
    assert (await site.play(work.id)).started["restored"]
    await client.export(work.id, tmp_path / "bag.zip", format="bag")
    with zipfile.ZipFile(tmp_path / "bag.zip") as bag:
        assert any(name.endswith("bagit.txt") for name in bag.namelist())


async def test_typing_is_seen_and_heard_until_the_session_ends(client, probe):
    async def shows(**expected):
        async for event in stream:
            seen = isinstance(event, Picture) and read_probe(event.image)
            if seen and expected.items() <= vars(seen).items():
                return
        pytest.fail("the stream ended")

    (work,) = await client.ingest(probe)
    async with await client.start(work.id) as session, session.watch() as stream:
        await shows(presses=0)
        await session.type("x?")
        await shows(presses=3, held=0)
        await session.press("KeyT")
        samples = []
        async for event in stream:
            if isinstance(event, Sound):
                samples += np.frombuffer(event.pcm, "<i2")[:: event.channels].tolist()
                if len(samples) > event.rate / 2:
                    break
        assert pitch(samples, event.rate) == pytest.approx(440, abs=20)
        await session.stop()
        async for _ in stream:
            pass
        with pytest.raises(ClientError) as ended:
            await session.screenshot()
        assert ended.value.status == 404


async def test_a_folder_goes_on_from_where_it_was_interrupted(
    client, installation, tmp_path, monkeypatch
):
    (tmp_path / "work/in é").mkdir(parents=True)
    (tmp_path / "work/in é/a.bin").write_bytes(content := bytes(range(250)))
    (tmp_path / "work/empty").touch()
    monkeypatch.setattr(_transfer, "_PIECE", 100)
    monkeypatch.setattr(_transfer, "_PAUSES", [0])
    http, paths, sent = client._http, [tmp_path / "work"], []
    with pytest.raises(ZeroDivisionError):
        await _transfer.upload(http, paths, lambda *_: 1 / 0)

    async def losing_answers(method, path, ask=http.json, **options):
        answer = await ask(method, path, **options)
        if method == "PUT":
            raise ClientError("The connection dropped.")
        return answer

    monkeypatch.setattr(http, "json", losing_answers)
    id = await _transfer.upload(http, paths, lambda *counts: sent.append(counts))
    assert sent == [(200, 250), (250, 250)]
    (folder,) = Uploads(installation.folder, "anna").complete(id)
    assert (folder / "in é/a.bin").read_bytes() == content
    assert (folder / "empty").exists()


async def test_every_failure_is_one_exception_that_says_why(client, site, tmp_path):
    (tmp_path / "nothing").mkdir()
    (kept := tmp_path / "kept.json").write_text("earlier")
    (tmp_path / "empty.iso").touch()
    async with Client(site.url) as visitor, Client("museum") as lost:
        for failing, status, detail in [
            (client.artifact("a/b"), 404, "no artifact"),
            (client.describe("x", titel="T"), 400, "did you mean title"),
            (client.export("x", kept), 404, "no artifact"),
            (client.ingest(tmp_path / "gone.iso"), None, "gone.iso: No such file"),
            (client.ingest(tmp_path / "nothing"), None, "no file to send"),
            (client.ingest(tmp_path / "empty.iso"), None, "empty.iso"),
            (visitor.publish("x"), 401, "for curators"),
            (lost.artifact("x"), None, "not an http or https address"),
        ]:
            with pytest.raises(ClientError, match=detail) as raised:
                await failing
            assert raised.value.status == status
    assert kept.read_text() == "earlier"
