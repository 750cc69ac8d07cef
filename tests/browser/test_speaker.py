"""How soon sound is played, and how it is kept whole, over links of every kind."""

import functools
import http.server
import threading
from pathlib import Path

import pytest

from tests.support import ROOT

# The most by which a sample of the tone differs from the last.
SMOOTH = 0.022
# The rehearsal's clock waits until the worklet has each piece.
ANSWERING = b"""
globalThis.AudioWorkletProcessor = class extends AudioWorkletProcessor {
  constructor() {
    super();
    this.port.addEventListener("message", () => this.port.postMessage(null));
  }
};
"""


class PlayerFiles(http.server.SimpleHTTPRequestHandler):
    def do_GET(self):
        if not self.path.endswith("worklet.js"):
            return super().do_GET()
        self.send_response(200)
        self.send_header("Content-Type", "text/javascript")
        self.end_headers()
        return self.wfile.write(ANSWERING + Path(self.translate_path(self.path)).read_bytes())


@pytest.fixture
async def rehearse(page):
    handler = functools.partial(PlayerFiles, directory=ROOT / "frontend/static")

    async def rehearse(delays, picture_delay=0, pace=1, hand_over=0):
        link = {"delays": delays, "pictureDelay": picture_delay, "pace": pace}
        return await page.evaluate("link => rehearse(link)", link | {"handOver": hand_over})

    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.05]).start()
        try:
            await page.goto(f"http://127.0.0.1:{server.server_port}/player/")
            await page.add_script_tag(path=Path(__file__).with_name("rehearse.js"))
            yield rehearse
        finally:
            server.shutdown()


def stalling(milliseconds, every):
    return [0] * (every - 1) + [milliseconds]


def assert_whole(heard):
    assert heard["dropouts"] == 0
    assert heard["silence"] < 1
    assert heard["steepest"] < 2 * SMOOTH


async def test_pieces_that_reach_the_audio_thread_late_are_faded_in(rehearse):
    heard = await rehearse(stalling(25, 30) * 10, hand_over=1)

    assert heard["scheduled"] == 0
    assert_whole(heard)


@pytest.mark.parametrize("has_worklets", [True, False])
async def test_sound_waits_only_as_long_as_the_link_requires_and_outlasts_short_stalls(
    page, rehearse, has_worklets
):
    if not has_worklets:
        await page.evaluate("delete BaseAudioContext.prototype.audioWorklet")
    even = await rehearse([0] * 400)
    assert_whole(even)
    assert even["scheduled"] == (0 if has_worklets else 400)
    assert even["steepest"] < SMOOTH
    assert even["lags"][-1] < 20, "of which the piece itself is 10 ms"
    assert even["lasts"] == pytest.approx(4060, abs=15)

    uneven = await rehearse(stalling(40, 20) * 12 + [0] * 1100)
    assert_whole(uneven)
    assert 50 < uneven["lags"][240] < 62
    assert uneven["lags"][-1] < 20

    slower = await rehearse([0] * 200 + [30] * 300)
    assert_whole(slower)
    assert all(40 <= lag < 50 for lag in slower["lags"][210:])

    losing_time = await rehearse([0] * 500, pace=0.98)
    assert_whole(losing_time)
    assert max(losing_time["lags"][200:]) < 35

    behind_pictures = await rehearse([0] * 200, picture_delay=120)
    assert_whole(behind_pictures)
    assert 80 <= behind_pictures["lags"][-1] < 100

    short = await rehearse(stalling(50, 300) + [0] * 50)
    assert_whole(short)
    assert max(short["lags"][290:]) < 22

    long = await rehearse(stalling(150, 200) + [0] * 250)
    assert long["dropouts"] == 1
    assert 70 < long["silence"] < 100
    assert long["lags"][-1] < 20

    repeated = await rehearse(stalling(150, 100) * 4 + [0] * 10)
    assert repeated["dropouts"] == 1
