import asyncio
import base64
import io
import json

import av
from PIL import Image

from eaas.emulation.cursor import Cursor, read_shape
from eaas.emulation.display import Display
from eaas.streaming.cursor import CursorSender
from eaas.streaming.recorder import Recorder
from eaas.streaming.viewer import Viewer
from tests.support import until


class Slate(Display):
    key = point = move = buttons = None


async def test_a_viewer_is_told_only_the_latest_and_each_shape_once():
    display, messages = Slate(), asyncio.Queue()
    viewer = Viewer(None, frozenset({"cursor"}), lambda: None, plays=True)
    sender = CursorSender(display, viewer, lambda text: messages.put(json.loads(text)))
    sending = asyncio.create_task(sender.run())
    half_red = read_shape(bytes([128, 0, 0, 128]) * 6, 3, 2, 2, 1)
    display.publish_cursor(Cursor(half_red, 5, 6))
    shape = (await messages.get())["shape"]
    image = Image.open(io.BytesIO(base64.b64decode(shape.pop("png"))))
    assert (image.size, image.getpixel((0, 0))) == ((3, 2), (255, 0, 0, 128))
    assert shape == {"hot_x": 2, "hot_y": 1}
    for x in range(100):
        display.publish_cursor(Cursor(half_red, x, 6))
    assert await messages.get() == {"type": "cursor", "x": 99, "y": 6}
    display.publish_cursor(Cursor(None, 1, 2))
    assert await messages.get() == {"type": "cursor", "x": 1, "y": 2, "shape": None}
    sending.cancel()
    await asyncio.wait([sending])
    assert not display.cursor_listeners


async def test_a_film_follows_the_cursor_over_a_still_picture(tmp_path):
    display, white = Slate(), read_shape(b"\xff" * 4096, 32, 32, 16, 16)
    display.publish_cursor(Cursor(white, 100, 100))
    recorder = Recorder(display, (640, 480))
    recording = asyncio.create_task(recorder.record(tmp_path / "film", 600, lambda: True))
    await until(lambda: recorder.seconds)
    display.publish_cursor(Cursor(white, 300, 100))
    recorder.stop()
    await recording
    with av.open(str(tmp_path / "film")) as film:
        first, *_, last = (frame.to_image().convert("L") for frame in film.decode(video=0))
    lit = [image.getpixel((x, 100)) > 200 for image in (first, last) for x in (100, 300)]
    assert lit == [True, False, False, True]
    assert not display.pixels.any()
