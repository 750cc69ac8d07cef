"""A client for the stream, written from docs/reference/stream.md alone."""

import contextlib
import io
import json
import struct

import aiohttp
from PIL import Image

from tests.guests import read_probe


class Stream:
    def __init__(self, socket):
        self.socket = socket
        self.screen = Image.new("RGB", (1, 1))
        self.pictures, self.sounds, self.status = [], [], {}
        self.number = self.pongs = 0

    async def receive(self, acknowledge=True):
        frame = await self.socket.receive()
        if frame.type is aiohttp.WSMsgType.TEXT:
            message = json.loads(frame.data)
            self.pongs += message["type"] == "pong"
            self.status = message if message["type"] == "status" else self.status
            return
        assert frame.type is aiohttp.WSMsgType.BINARY, frame
        data = io.BytesIO(frame.data)
        kind, self.number, at = struct.unpack("<BxxxId", data.read(16))
        if kind == 1:
            self._draw(data)
            self.pictures.append(at)
        else:
            assert struct.unpack("<BBxxI", data.read(8)) == (1, 2, 44_100)
            self.sounds.append((at, data.read()))
        if acknowledge:
            await self.send("ack", number=self.number)

    def _draw(self, data):
        *size, count = struct.unpack("<HHH", data.read(6))
        if self.screen.size != tuple(size):
            self.screen = Image.new("RGB", size)
        for _ in range(count):
            x, y, width, height, _, length = struct.unpack("<HHHHBI", data.read(13))
            image = Image.open(io.BytesIO(data.read(length))).convert("RGB")
            self.screen.paste(image.resize((width, height), Image.Resampling.NEAREST), (x, y))

    async def send(self, type, **fields):
        await self.socket.send_json({"type": type, **fields})

    async def until(self, condition, acknowledge=True):
        while not condition():
            await self.receive(acknowledge)

    async def shows(self, **expected):
        await self.until(
            lambda: (p := read_probe(self.screen)) and expected.items() <= vars(p).items()
        )


@contextlib.asynccontextmanager
async def open_stream(playing, token=None):
    headers = {"Authorization": f"Bearer {token or playing.token}"}
    async with (
        aiohttp.ClientSession() as client,
        client.ws_connect(playing.site.url + playing.started["stream"], headers=headers) as socket,
    ):
        yield Stream(socket)
