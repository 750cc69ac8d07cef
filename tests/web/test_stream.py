import itertools

import aiohttp
import numpy as np
import pytest

from eaas.streaming.flow_control import PICTURES_IN_FLIGHT
from tests.support import pitch
from tests.support.stream import open_stream


@pytest.fixture
async def session(serve, published):
    session = await serve().play(published)
    await session.shows()
    return session


async def test_picture_and_sound_are_exact_and_timestamped(session):
    async with open_stream(session) as stream:
        await session.press("KeyR", "KeyT")
        await stream.shows(presses=2, held=0)
        await stream.until(lambda: len(stream.sounds) > 60)
        assert stream.screen.size == (640, 480)
        assert stream.screen == await session.screenshot()
    assert stream.pictures == sorted(stream.pictures)
    left = np.frombuffer(b"".join(pcm for _, pcm in stream.sounds), "<i2")[::2]
    assert pitch(left) == pytest.approx(440, abs=8)
    gaps = [b[0] - a[0] - len(a[1]) / 176.4 for a, b in itertools.pairwise(stream.sounds)]
    assert np.median(np.abs(gaps)) < 0.01


async def test_a_slow_client_skips_frames_and_then_sees_the_present(session):
    async with open_stream(session) as stream:
        for presses in range(1, 11):
            await session.press("KeyB")
            await session.shows(presses=presses, held=0)
        await stream.send("ping")
        await stream.until(lambda: stream.pongs, acknowledge=False)
        sent = len(stream.pictures)
        assert sent <= PICTURES_IN_FLIGHT
        await stream.send("ack", number=stream.number)
        await stream.shows(presses=10, held=0)
        assert len(stream.pictures) == sent + 1


async def test_keys_and_buttons_are_released_when_the_link_drops(session):
    async with open_stream(session) as stream:
        await stream.send("key", code="AudioVolumeUp", down=True)
        await stream.send("key", code="ArrowLeft", down=True)
        await stream.send("buttons", mask=1)
        await stream.shows(held=1, buttons=1)
    await session.shows(held=0, buttons=0)


@pytest.mark.parametrize("message", ["{", '{"type": "move", "dx": 99999, "dy": 0}', "x" * 5000])
async def test_a_bad_message_closes_the_socket_and_not_the_session(session, message):
    async with open_stream(session) as stream:
        await stream.socket.send_str(message)
        async for _ in stream.socket:
            pass
        assert stream.socket.close_code in (1008, 1009)
    await session.shows()


async def test_the_stream_needs_the_sessions_token_and_says_why_it_ends(session):
    with pytest.raises(aiohttp.WSServerHandshakeError, match="404"):
        async with open_stream(session, token="guess"):
            pass
    async with open_stream(session) as stream:
        await stream.shows()
        session.site.process.terminate()
        await stream.until(lambda: stream.status["state"] == "ended", acknowledge=False)
    assert stream.status["end_message"] == "The server is shutting down."
    assert session.site.process.wait() == 0
