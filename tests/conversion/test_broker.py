"""Remote services, limits, and what is recorded."""

import asyncio
import io
import pickle
import socket

import psutil
import pytest
from aiohttp import web
from aiohttp.test_utils import TestServer
from PIL import Image

from eaas.base.errors import BadInput, Unavailable
from eaas.conversion.broker import Original, Task, run_chain
from eaas.conversion.worker import Worker
from eaas.media.findings import Facts
from eaas.workflows.copies.conversion import open_converter
from eaas.workflows.copies.conversion.configuration import registry_of
from tests.conversion import legacy
from tests.support import until

BMP, PICT, QUICKTIME = (Facts(puid=puid) for puid in ("fmt/116", "fmt/341", "x-fmt/384"))


def register(installation, *converters, **fields):
    path = installation.folder / "conversion" / "converters.yaml"
    path.parent.mkdir(exist_ok=True)
    lines = [f"{name}: {value}" for name, value in fields.items()]
    path.write_text("\n".join([*lines, "converters:", *(f"- {{{c}}}" for c in converters)]))


def remote(id, url, source="png", to="fmt/4"):
    return f"id: {id}, version: 2, tool: http, from: {source}, to: {to}, cost: 0.05, url: '{url}'"


@pytest.fixture
async def service():
    async def answer(request):
        content = await request.read()
        match request.match_info["way"]:
            case "gif":
                assert request.headers["Authorization"] == "Bearer secret"
                assert (request.content_type, request.headers["Accept"]) == (
                    "image/png",
                    "image/gif",
                )
                Image.open(io.BytesIO(content)).save(copy := io.BytesIO(), "GIF")
                return web.Response(body=copy.getvalue())
            case "words":
                return web.Response(text=content[4:].decode())
            case "page":
                return web.Response(text="<html>Please sign in</html>")
            case "moved":
                raise web.HTTPTemporaryRedirect("/gif")
            case status:
                return web.Response(status=int(status), text="No, sorry")

    application = web.Application()
    application.router.add_post("/{way}", answer)
    async with TestServer(application) as server:
        yield str(server.make_url("/"))


async def test_a_chain_through_a_remote_service(installation, service, files, tmp_path):
    register(
        installation,
        remote("gif", f"{service}gif") + ", token: secret",
        remote("perfect", f"{service}words", "x-fmt/44", "utf-8"),
    )
    (letter := tmp_path / "letter.wp").write_bytes(b"\xffWPCDear Ada")
    async with open_converter(installation) as converter:
        report = await converter.convert(files / "Splash", "gif", tmp_path / "a.gif", facts=PICT)
        assert (report.path, report.cost) == (["imagemagick-png", "gif"], 0.05)
        assert report.lossless
        [[run]] = (await converter.history.runs("pict", ["imagemagick-png 1 > gif 2"])).values()
        assert run.measurements["outcome_size"] == report.size / report.source_size
        assert run.measurements["throughput"] > 0
        expected = {"availability": 1, "stability": 1, "cost": 0.05, "file_count": 1, "pixels": 1}
        assert expected.items() <= run.measurements.items()

        report = await converter.convert(
            letter, "utf-8", tmp_path / "a", facts=Facts(puid="x-fmt/44")
        )
        assert ((tmp_path / "a").read_text(), report.lossless) == ("Dear Ada", None)


async def test_a_failed_chain_leaves_only_its_measurement(installation, service, files, tmp_path):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        ways = {
            "down": (
                f"http://127.0.0.1:{unused.getsockname()[1]}/",
                Unavailable,
                "cannot be reached",
            ),
            "busy": (f"{service}503", Unavailable, "answered 503: No, sorry"),
            "moved": (f"{service}moved", Unavailable, "answered 307"),
            "refusing": (f"{service}422", BadInput, "answered 422: No, sorry"),
            "lying": (f"{service}page", BadInput, "what it wrote cannot be opened"),
        }
        register(installation, *(remote(id, url) for id, (url, *_) in ways.items()))
        (folder := tmp_path / "copies").mkdir()
        (copy := folder / "a.gif").write_text("an earlier copy")
        async with open_converter(installation) as converter:
            for id, (_, kind, words) in ways.items():
                with pytest.raises(kind, match=f"TITLE.BMP: {id} .*{words}"):
                    via = ["pillow-png", id]
                    await converter.convert(files / "TITLE.BMP", "gif", copy, facts=BMP, via=via)
                [[run]] = (await converter.history.runs("bmp", [f"pillow-png 1 > {id} 2"])).values()
                failed = {"availability": 1, "stability": 0}
                assert run.measurements == (failed if kind is BadInput else {"availability": 0})
            assert list(installation.folder.glob("converting/*/*/*")) == []
    assert [path.read_text() for path in folder.iterdir()] == ["an earlier copy"]


async def test_a_tool_is_stopped_by_its_limit_or_by_cancelling(installation, files, tmp_path):
    slow = "version: 1, tool: ffmpeg, from: quicktime, to: webm, options: {video: libvpx-vp9, "
    slow += "video_speed: 0, video_deadline: best}"
    hasty = "id: pillow-png, version: 2, tool: pillow, from: bmp, to: png, seconds: 0.000001"
    register(installation, f"id: slow, {slow}", hasty)
    movie = legacy.movie(tmp_path / "long.mov", "rawvideo", size=(320, 240), times=range(40))
    others = set(psutil.Process().children(recursive=True))
    async with open_converter(installation) as converter:
        report = await converter.convert(files / "TITLE.BMP", "png", tmp_path / "a.png", facts=BMP)
        assert report.path == ["imagemagick-png"]
        assert "pillow-png failed: it took more than the limit" in report.notes[0]

        copy = tmp_path / "long.webm"
        converting = converter.convert(movie, "webm", copy, facts=QUICKTIME, via=["slow"])
        running = asyncio.ensure_future(converting)
        await until(lambda: list(installation.folder.glob("converting/*/in/*")))
        running.cancel()
        with pytest.raises(asyncio.CancelledError):
            await running
        assert not copy.exists()
        assert list(installation.folder.glob("converting/*/*/*")) == []
    assert set(psutil.Process().children(recursive=True)) <= others
    assert list(installation.folder.glob("converting/*")) == []


async def test_a_chain_can_be_sent_to_another_machine(installation, files, tmp_path):
    registry = registry_of(installation)
    bmp = registry.knowledge.named("bmp")
    original = Original(files / "TITLE.BMP", "TITLE.BMP", bmp)
    task = Task(original, registry.chain(["pillow-png"], bmp, None), tmp_path / "a.png")
    task, worker = pickle.loads(pickle.dumps((task, Worker(installation.sandbox, tmp_path / "s"))))
    try:
        outcome = pickle.loads(pickle.dumps(run_chain(task, worker)))
    finally:
        worker.close()
    assert outcome.report.lossless
    assert Image.open(tmp_path / "a.png").mode == "P"
