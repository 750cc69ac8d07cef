"""The cursor's shape and place, for a viewer that draws it itself."""

import asyncio
import base64
import io
import json
from collections.abc import Awaitable, Callable

from PIL import Image

from eaas.emulation.cursor import Cursor, Shape
from eaas.emulation.display import Display
from eaas.streaming.viewer import Viewer

_LEAST_PAUSE = 1 / 60
# A guest may change a large cursor without pause.
_SHARE_OF_THE_LINK = 0.1


class CursorSender:
    """Nothing is queued: each message tells of the cursor as it is by then."""

    def __init__(
        self, display: Display, viewer: Viewer, send: Callable[[str], Awaitable[None]]
    ) -> None:
        self._display, self._viewer, self._send = display, viewer, send
        self._sent = Cursor()
        self._woken = asyncio.Event()
        self.wake: Callable[[], None] = self._woken.set

    async def run(self) -> None:
        self._display.cursor_listeners.add(self.wake)
        try:
            while True:
                self._woken.clear()
                if self._display.cursor == self._sent or self._viewer.hidden:
                    await self._woken.wait()
                else:
                    await self._tell(self._display.cursor)
        finally:
            self._display.cursor_listeners.discard(self.wake)

    async def _tell(self, cursor: Cursor) -> None:
        message: dict[str, object] = {"type": "cursor", "x": cursor.x, "y": cursor.y}
        if (shape := cursor.shape) is not self._sent.shape:
            message["shape"] = await asyncio.to_thread(_describe, shape) if shape else None
        self._sent, text = cursor, json.dumps(message)
        await self._send(text)
        allowed = self._viewer.link.budget * _SHARE_OF_THE_LINK
        await asyncio.sleep(max(len(text) / allowed, _LEAST_PAUSE))


def _describe(shape: Shape) -> dict[str, object]:
    height, width, _ = shape.rgba.shape
    png = io.BytesIO()
    Image.frombytes("RGBa", (width, height), shape.rgba.tobytes()).convert("RGBA").save(png, "PNG")
    encoded = base64.b64encode(png.getvalue()).decode()
    return {"hot_x": shape.hot_x, "hot_y": shape.hot_y, "png": encoded}
