"""The real command and the real server, in processes of their own."""

import contextlib
import dataclasses
import io
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import aiohttp
from aiohttp.test_utils import TestServer
from PIL import Image

from eaas.base.settings import Settings
from eaas.sessions.controller import Controller
from eaas.web.server import create_app
from tests.guests import read_probe
from tests.support import until
from tests.support.forking import Forked

EAAS = Path(sys.executable).with_name("eaas")


class Command:
    database_url = None

    def __init__(self, data: Path, program: Path = EAAS, *, forked=False):
        self.data = data
        self.program = program
        self._forked = forked

    def environment(self, settings):
        inherited = {k: v for k, v in os.environ.items() if not k.startswith("EAAS_")}
        inherited |= {k: v for k, v in os.environ.items() if k == "EAAS_UNPACKED_FOLDER"}
        own = {"EAAS_DATA": str(self.data), "EAAS_DATABASE_URL": self.database_url or ""}
        return inherited | own | settings

    def start(self, arguments, variables, **files):
        words = [*map(str, arguments)]
        if "--data" in words or "EAAS_DATA" in variables:
            variables = {"EAAS_DATABASE_URL": ""} | variables
        options = {"env": self.environment(variables), "cwd": self.data.parent, **files}
        # Other variables may be read as Python starts.
        if self._forked and all(name.startswith("EAAS_") for name in variables):
            return Forked(words, **options)
        return subprocess.Popen([self.program, *words], **options)

    def __call__(self, *arguments, stdin=None, **variables):
        with contextlib.ExitStack() as stack:
            given, out, err = (stack.enter_context(tempfile.TemporaryFile("w+")) for _ in range(3))
            given.write(stdin or "")
            given.seek(0)
            code = self.start(arguments, variables, stdin=given, stdout=out, stderr=err).wait()
            out.seek(0)
            err.seek(0)
            result = subprocess.CompletedProcess(arguments, code, out.read(), err.read())
        assert "Traceback" not in result.stderr, result.stderr
        return result

    def json(self, *arguments, **variables):
        result = self(*arguments, "--json", **variables)
        assert result.returncode == 0, result.stderr
        return json.loads(result.stdout)

    def fails(self, *arguments, **variables):
        result = self(*arguments, **variables)
        assert result.returncode == 1, result
        return result.stderr


@dataclass
class Answer:
    status: int
    headers: dict
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def text(self):
        return self.body.decode()


class Caller:
    """Requests to the server at `url`."""

    url = log = ""

    async def call(self, method, path, token=None, body=None, headers=None, **more):
        url = self.url + (path if path.startswith("/") else f"/api/v1/{path}")
        headers = (headers or {}) | ({"Authorization": f"Bearer {token}"} if token else {})
        async with aiohttp.request(
            method, url, json=body, headers=headers, allow_redirects=False, **more
        ) as response:
            return Answer(response.status, response.headers, await response.read())

    async def play(self, artifact=None, token=None, **body):
        body |= {"artifact": artifact} if artifact else {}
        answer = await self.call("POST", "sessions", token, body)
        assert answer.status == 201, answer.text + self.log
        return Playing(self, answer.json)


@contextlib.asynccontextmanager
async def site_in_process(installation, **settings):
    """The real server on the test's own event loop, which is quicker than a process.

    It listens on loopback whatever the settings say.
    """
    installation = dataclasses.replace(installation, settings=Settings.model_validate(settings))
    root = installation.folder / "sessions"
    async with (
        Controller.open(installation.settings, installation.sandbox, root) as controller,
        TestServer(create_app(installation, controller), port=settings.get("port")) as server,
    ):
        caller = Caller()
        caller.url = f"http://127.0.0.1:{server.port}"
        try:
            yield caller
        finally:
            # First, as the real server does, or an open stream would hold up its end.
            await controller.close()


class Site(Caller):
    def __init__(self, command: Command, verb="serve", **variables):
        self.command = command
        self.log_path = command.data.parent / f"server-{time.monotonic_ns()}.log"
        with self.log_path.open("wb") as log, Path(os.devnull).open() as nothing:
            files = {"stdin": nothing, "stdout": log, "stderr": log}
            self.process = command.start([verb, "--port", "0"], variables, **files)
        while "Ctrl+C" not in self.log:
            assert self.process.poll() is None, self.log
            time.sleep(0.03)
        self.url = re.search(r"Catalogue: +(\S+)/", self.log)[1]

    @property
    def log(self):
        return self.log_path.read_text()

    def close(self):
        self.process.terminate()
        self.process.wait()


class Playing:
    def __init__(self, site, started):
        self.site, self.started = site, started
        self.id, self.token = started["id"], started["token"]

    async def call(self, method, route="", body=None):
        return await self.site.call(method, f"sessions/{self.id}{route}", self.token, body)

    async def press(self, *keys):
        assert (await self.call("POST", "/keys", {"keys": keys})).status == 204

    async def screenshot(self):
        answer = await self.call("GET", "/screenshot")
        assert answer.status == 200, answer.text + self.site.log
        return Image.open(io.BytesIO(answer.body)).convert("RGB")

    async def shows(self, **expected):
        async def matches():
            probe = read_probe(await self.screenshot())
            return probe and expected.items() <= vars(probe).items() and probe

        return await until(matches)
