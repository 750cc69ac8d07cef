"""Debian's Firefox, which Playwright cannot drive, over WebDriver BiDi."""

import asyncio
import contextlib
import itertools
import json
import os
import shutil
import subprocess

import aiohttp
import pytest

from eaas.emulation.x11.sound import PULSEAUDIO
from tests.support import until

_PREFERENCES = {
    "network.dns.disabled": True,
    "network.connectivity-service.enabled": False,
    "network.captive-portal-service.enabled": False,
    "network.trr.mode": 5,
    "media.autoplay.default": 0,
}


class Firefox:
    def __init__(self, socket):
        self._socket, self._numbers = socket, itertools.count(1)

    async def call(self, method, **params):
        number = next(self._numbers)
        await self._socket.send_json({"id": number, "method": method, "params": params})
        async with asyncio.timeout(60):
            while (answer := await self._socket.receive_json()).get("id") != number:
                pass
        assert answer["type"] == "success", answer
        return answer["result"]

    async def goto(self, url, script):
        await self.call("session.new", capabilities={})
        await self.call("script.addPreloadScript", functionDeclaration=f"() => {{{script}}}")
        self._tab = (await self.call("browsingContext.getTree"))["contexts"][0]["context"]
        await self.call("browsingContext.navigate", context=self._tab, url=url, wait="complete")

    async def evaluate(self, expression):
        answer = await self.call(
            "script.evaluate",
            expression=f"JSON.stringify({expression} ?? null)",
            target={"context": self._tab},
            awaitPromise=False,
        )
        return json.loads(answer["result"]["value"])

    async def press(self, key):
        strokes = [{"type": kind, "value": key} for kind in ("keyDown", "keyUp")]
        keyboard = {"type": "key", "id": "keyboard", "actions": strokes}
        await self.call("input.performActions", context=self._tab, actions=[keyboard])


@contextlib.contextmanager
def _running(command, folder, **variables):
    environment = os.environ | {"HOME": str(folder), "XDG_RUNTIME_DIR": str(folder)} | variables
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen(command, env=environment, cwd=folder, **quiet) as process:
        try:
            yield
        finally:
            process.terminate()


@contextlib.asynccontextmanager
async def open_firefox(folder):
    """With a sound server of its own, since Firefox plays nothing without a device."""
    if not shutil.which("firefox-esr"):
        pytest.skip("firefox-esr is not installed")
    lines = [f"user_pref({json.dumps(k)}, {json.dumps(v)});" for k, v in _PREFERENCES.items()]
    (folder / "user.js").write_text("\n".join(lines))
    sound = [PULSEAUDIO.require(), "-n", "--exit-idle-time=-1", "-L", "module-null-sink"]
    sound += ["-L", f"module-native-protocol-unix socket={folder}/s auth-anonymous=1"]
    browser = ["firefox-esr", "--headless", "--profile", folder, "--remote-debugging-port=0"]
    address = folder / "WebDriverBiDiServer.json"
    with _running(sound, folder), _running(browser, folder, PULSE_SERVER=f"unix:{folder}/s"):
        await until(lambda: address.exists() and address.read_text().rstrip().endswith("}"))
        url = "ws://{ws_host}:{ws_port}/session".format(**json.loads(address.read_text()))
        async with aiohttp.ClientSession() as client, client.ws_connect(url, max_msg_size=0) as ws:
            yield Firefox(ws)
