import base64

import numpy as np
from PIL import Image, ImageDraw

from eaas.streaming.runs import encode_runs

DRAW = """async ([data, width, height]) => {
  const { Runs } = await import("/static/player/runs.js");
  const context = new OffscreenCanvas(width + 3, height + 2).getContext("2d");
  const bytes = Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0));
  (await Runs.decode({ x: 3, y: 2, width, height, data: bytes })).draw(context);
  const { data: drawn } = context.getImageData(3, 2, width, height);
  return btoa(Array.from(drawn, (byte) => String.fromCharCode(byte)).join(""));
}"""


def windows(chance):
    image = Image.new("RGB", tuple(chance.integers(200, 500, 2)), "teal")
    draw = ImageDraw.Draw(image)
    for _ in range(chance.integers(8)):
        corner = chance.integers(-20, 300, 2)
        draw.rectangle([*corner, *corner + 150], tuple(chance.integers(256, size=3)), "black")
        draw.text(tuple(corner + 5), "File  Edit  Help", "white")
    return np.asarray(image.convert("RGBA"))


async def test_the_player_draws_runs_exactly(serve, page):
    await page.goto(serve().url)
    chance = np.random.default_rng(1)
    for rgba in (windows(chance) for _ in range(8)):
        red, green, blue, _ = np.moveaxis(rgba.astype(np.uint32), 2, 0)
        data = encode_runs(red << 16 | green << 8 | blue)
        assert len(data) < rgba.nbytes / 50
        drawn = await page.evaluate(DRAW, [base64.b64encode(data).decode(), *red.shape[::-1]])
        assert base64.b64decode(drawn) == rgba.tobytes()


def test_dithering_and_small_changes_are_left_to_png():
    dithered = np.random.default_rng(1).integers(2, size=(200, 200), dtype=np.uint32)
    assert encode_runs(dithered) is None
    dithered[::13] = 0
    assert encode_runs(dithered) is None
    assert encode_runs(np.zeros((20, 20), np.uint32)) is None
