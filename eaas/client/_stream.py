"""Pictures and sound from the WebSocket, as docs/reference/stream.md describes them."""

import asyncio
import contextlib
import io
import struct
from collections.abc import AsyncGenerator
from dataclasses import dataclass, field

import aiohttp
from PIL import Image

from eaas.client._http import ClientError

_PICTURE, _SOUND = 1, 2
_HEADER = struct.Struct("<BxxxId")
_SCREEN = struct.Struct("<HHH")
_REGION = struct.Struct("<HHHHBI")
_SOUND_FORM = struct.Struct("<BBxxI")


@dataclass(frozen=True)
class Picture:
    at: float
    """Seconds since the stream opened."""
    image: Image.Image
    """The whole screen, in RGB."""


@dataclass(frozen=True)
class Sound:
    at: float
    """Seconds since the stream opened."""
    rate: int
    channels: int
    pcm: bytes = field(repr=False)
    """Interleaved little-endian signed 16-bit samples."""


async def events(
    socket: "aiohttp.ClientWebSocketResponse[bool]",
) -> AsyncGenerator[Picture | Sound, None]:
    screen = Image.new("RGB", (0, 0))
    async for message in socket:
        if message.type is aiohttp.WSMsgType.TEXT and message.json().get("state") == "ended":
            return
        if message.type is not aiohttp.WSMsgType.BINARY:
            continue
        data = io.BytesIO(message.data)
        kind, number, milliseconds = _HEADER.unpack(data.read(_HEADER.size))
        # If the socket has just closed, the messages that are still to be read tell why.
        with contextlib.suppress(ConnectionError):
            await socket.send_json({"type": "ack", "number": number})
        if kind == _PICTURE:
            screen = await asyncio.to_thread(_draw, screen, data)
            yield Picture(milliseconds / 1000, screen.copy())
        elif kind == _SOUND:
            _, channels, rate = _SOUND_FORM.unpack(data.read(_SOUND_FORM.size))
            yield Sound(milliseconds / 1000, rate, channels, data.read())
    raise ClientError("The stream broke off.")


def _draw(screen: Image.Image, data: io.BytesIO) -> Image.Image:
    width, height, count = _SCREEN.unpack(data.read(_SCREEN.size))
    if screen.size != (width, height):
        screen = Image.new("RGB", (width, height))
    for _ in range(count):
        x, y, width, height, _, length = _REGION.unpack(data.read(_REGION.size))
        region = Image.open(io.BytesIO(data.read(length))).convert("RGB")
        screen.paste(region.resize((width, height), Image.Resampling.NEAREST), (x, y))
    return screen
